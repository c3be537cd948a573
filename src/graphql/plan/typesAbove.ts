import { getNamedType, type GraphQLSchema, isAbstractType } from 'graphql';
import { getOrCreate } from '../../support/values.js';
import type { FieldPlan } from './Plan.js';

/** The names of the types from which some of `fields` lead to one that `isGoal`, or have it. */
export function typesAbove(
  schema: GraphQLSchema,
  fields: readonly FieldPlan[],
  isGoal: (field: FieldPlan) => boolean,
): Set<string> {
  const above = new Map<string, string[]>();
  const link = (from: string, to: string): unknown => getOrCreate(above, to, () => []).push(from);
  for (const { parentType, field } of fields) link(parentType.name, getNamedType(field.type).name);
  for (const type of Object.values(schema.getTypeMap()).filter(isAbstractType)) {
    for (const member of schema.getPossibleTypes(type)) link(type.name, member.name);
  }
  const found = new Set(fields.filter(isGoal).map(({ parentType }) => parentType.name));
  // A Set's iterator also visits what is added meanwhile.
  for (const name of found) for (const each of above.get(name) ?? []) found.add(each);
  return found;
}
