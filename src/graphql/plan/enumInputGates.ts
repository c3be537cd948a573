import { isDeepStrictEqual } from 'node:util';
import type { GraphQLEnumType } from 'graphql';
import type { Gate } from './Gate.js';

/** Finds the gates of one enum value in the form in which a resolver gets it. */
export function enumInputGates(
  type: GraphQLEnumType,
  guarded: ReadonlyMap<unknown, Gate>,
): (given: unknown) => Gate[] {
  const values = new Set<unknown>(type.getValues().map(({ value }) => value));
  const gatesOf = (meant: Iterable<unknown>): Gate[] =>
    [...meant].flatMap((value) => guarded.get(value) ?? []);
  return (given) => {
    if (given == null || values.has(given)) return gatesOf([given]);
    // graphql-jit hands over a copy of an object, or its JSON. What resembles no value may be any of them.
    const alike = [...values].filter((value) => isDeepStrictEqual(value, given));
    return gatesOf(alike.length > 0 ? alike : values);
  };
}
