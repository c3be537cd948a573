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
import { type Gate, hasChecks, isEmpty, type RuleTree } from '../../rules/RuleTree.js';
import { getOrCreate, isObject, own, startsWith } from '../../support/values.js';
import { limitError } from '../errors.js';
import type { GuardedInput } from './Plan.js';

/** An input object that a call gives, or its arguments. */
interface Holder {
  readonly value: object;
  readonly path: readonly string[];
  readonly outer: Holder | undefined;
}

/** The gates of the arguments and input fields that the caller gave a value, and of those values. */
export function gatesOfGiven(
  inputs: readonly GuardedInput[],
  args: unknown,
  maxDepth: number,
): RuleTree[] {
  const gates = new Map<Gate, Holder[]>();

  function walk(
    fields: readonly GuardedInput[],
    value: unknown,
    path: readonly string[],
    outer?: Holder,
  ): void {
    if (Array.isArray(value)) {
      for (const item of value) walk(fields, item, path, outer);
      return;
    }
    if (!isObject(value)) return;
    if (path.length > maxDepth) throw limitError(`The input is nested more than ${maxDepth} deep.`);
    const holder = { value, path, outer };
    for (const input of fields) {
      const property = Object.getOwnPropertyDescriptor(value, input.name);
      if (!property) continue;
      // A getter stands for a required value that a question left out: any real call has one.
      const given: unknown = property.get ? {} : property.value;
      if (given === undefined || isSameInput(given, input.defaultValue, input.type)) continue;
      if (!isEmpty(input.gate)) getOrCreate(gates, input.gate, () => []).push(holder);
      if (input.gatesOfValue && !property.get) {
        for (const gate of itemsIn(given, input.type).flatMap(input.gatesOfValue))
          gates.set(gate, []);
      }
      if (input.fields.length > 0) walk(input.fields, given, [...path, input.name], holder);
    }
  }

  walk(inputs, args, []);
  return Array.from(gates, ([gate, holders]) => (hasChecks(gate) ? withIds(gate, holders) : gate));
}

/** A gate whose row nodes have the ids of one call, from each place where its input is given. */
function withIds(tree: RuleTree, holders: readonly Holder[]): RuleTree {
  if ('parts' in tree) return { ...tree, parts: tree.parts.map((part) => withIds(part, holders)) };
  if (tree.kind !== 'row') return tree;
  const { source } = tree;
  if (source.from === 'input')
    return { ...tree, source: { ...source, holders: holders.map(({ value }) => value) } };
  if (source.from !== 'argument' || !holders.some((holder) => hasIdOfItsOwn(holder, source.path)))
    return tree;
  // The argument names another row than the one that this input is for. No id denies, even if the rule is optional.
  return {
    ...tree,
    ifNoId: undefined,
    pool: undefined,
    source: { from: 'input', key: 'nested', name: 'id', holders: [{}] },
  };
}

function hasIdOfItsOwn(holder: Holder | undefined, idPath: readonly string[]): boolean {
  if (!holder || startsWith(idPath, holder.path)) return false;
  const id = Object.getOwnPropertyDescriptor(holder.value, 'id');
  return (id?.get ?? id?.value) != null || hasIdOfItsOwn(holder.outer, idPath);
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
