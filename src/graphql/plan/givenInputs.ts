import { isDeepStrictEqual } from 'node:util';
import {
  getNullableType,
  type GraphQLEnumType,
  type GraphQLInputType,
  type GraphQLLeafType,
  isInputObjectType,
  isListType,
} from 'graphql';
import { stableKey } from '../../cache/stableKey.js';
import { type Gate, isEmpty } from '../../rules/RuleTree.js';
import { isObject, own } from '../../support/values.js';
import { limitError } from '../errors.js';
import type { GuardedInput } from '../plan/Plan.js';

/** The gates of the arguments and input fields that the caller gave a value, and of those values. */
export function gatesOfGiven(
  inputs: readonly GuardedInput[],
  args: object,
  maxDepth: number,
): Gate[] {
  const gates = new Set<Gate>();

  function walk(fields: readonly GuardedInput[], value: unknown, depth: number): void {
    if (Array.isArray(value)) {
      for (const item of value) walk(fields, item, depth);
      return;
    }
    if (!isObject(value)) return;
    if (depth > maxDepth) throw limitError(`The input is nested more than ${maxDepth} deep.`);
    for (const input of fields) {
      const property = Object.getOwnPropertyDescriptor(value, input.name);
      if (!property) continue;
      // A getter stands for a required value that a question left out: any real call has one.
      const given: unknown = property.get ? {} : property.value;
      if (given === undefined || isSameInput(given, input.defaultValue, input.type)) continue;
      if (!isEmpty(input.gate)) gates.add(input.gate);
      if (input.gatesOfValue && !property.get) {
        for (const gate of itemsIn(given, input.type).flatMap(input.gatesOfValue)) gates.add(gate);
      }
      if (input.fields.length > 0) walk(input.fields, given, depth + 1);
    }
  }

  walk(inputs, args, 0);
  return [...gates];
}

/** Goes by the type, since an enum's value may itself be an array. */
function itemsIn(value: unknown, type: GraphQLInputType): unknown[] {
  const inner = getNullableType(type);
  if (!isListType(inner) || !Array.isArray(value)) return [value];
  return value.flatMap((item) => itemsIn(item, inner.ofType));
}

/** When in doubt the two differ, and the rule applies. */
function isSameInput(given: unknown, preset: unknown, type: GraphQLInputType): boolean {
  if (given === preset) return true;
  if (!isObject(given) || !isObject(preset)) return false;
  const inner = getNullableType(type);
  if (isListType(inner)) {
    if (!Array.isArray(given) || !Array.isArray(preset) || given.length !== preset.length)
      return false;
    return given.every((item, index) => isSameInput(item, preset[index], inner.ofType));
  }
  if (isInputObjectType(inner)) {
    return Object.values(inner.getFields()).every(({ name, type: each }) =>
      isSameInput(own(given, name), own(preset, name), each),
    );
  }
  const key = stableKey(given);
  if (key !== undefined) return key === stableKey(preset);
  // A class may keep its value in private fields, where only serializing it shows a difference.
  const printed = (value: unknown): string | undefined =>
    stableKey((inner as GraphQLLeafType).serialize(value));
  try {
    return (
      isDeepStrictEqual(given, preset) &&
      printed(given) !== undefined &&
      printed(given) === printed(preset)
    );
  } catch {
    return false;
  }
}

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
