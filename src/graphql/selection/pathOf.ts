import type { GraphQLResolveInfo } from 'graphql';

/** As `responsePathAsArray`, but with no spare room: an audit makes one for every field of every row. */
export function pathOf({ path }: GraphQLResolveInfo): (string | number)[] {
  let length = 0;
  for (let step: typeof path | undefined = path; step; step = step.prev) length++;
  const keys = new Array<string | number>(length);
  for (let step: typeof path | undefined = path; step; step = step.prev) keys[--length] = step.key;
  return keys;
}
