import { isDeepStrictEqual } from 'node:util';
import { isObject, isPlainObject, own } from '../../support/values.js';
import { limitError } from '../errors.js';
import type { Gate } from '../plan/Gate.js';
import type { GuardedInput } from '../plan/Plan.js';

/** The gates of the arguments and input fields that the caller gave a value. */
export function gatesOfGiven(
  inputs: readonly GuardedInput[],
  args: object,
  maxDepth: number,
): Set<Gate> {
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
      if (given === undefined || isSameInput(given, input.defaultValue)) continue;
      if (!input.gate.isEmpty) gates.add(input.gate);
      if (input.fields.length > 0) walk(input.fields, given, depth + 1);
    }
  }

  walk(inputs, args, 0);
  return gates;
}

/** Literals and variables coerce to objects with different prototypes, so those do not count. */
function isSameInput(given: unknown, preset: unknown): boolean {
  if (!isObject(given) || !isObject(preset)) return given === preset;
  if (Array.isArray(given) && Array.isArray(preset)) {
    return given.length === preset.length && given.every((v, i) => isSameInput(v, preset[i]));
  }
  if (!isPlainObject(given) || !isPlainObject(preset)) return isDeepStrictEqual(given, preset);
  const names = Object.keys(given);
  return (
    names.length === Object.keys(preset).length &&
    names.every((name) => Object.hasOwn(preset, name) && isSameInput(given[name], preset[name]))
  );
}

/**
 * The values at a path that may cross lists. Where the path breaks off there is `undefined` for a
 * value that was left out, and `null` for a null or an empty list.
 */
export function valuesAt(args: object, path: readonly string[], max: number): unknown[] {
  const values: unknown[] = [];

  function walk(value: unknown, index: number): void {
    const name = path[index];
    if (Array.isArray(value) && value.length > 0) {
      for (const item of value) walk(item, index);
    } else if (name !== undefined && isObject(value) && !Array.isArray(value)) {
      walk(own(value, name), index + 1);
    } else if (values.push(Array.isArray(value) ? null : value) > max) {
      throw limitError(`"${path.join('.')}" holds more than ${max} ids.`);
    }
  }

  walk(args, 0);
  return values;
}
