import { isObject, own } from '../../support/values.js';
import { passingOn, type Resolver } from '../guard/ResolverSlot.js';
import type { GuardedInput } from '../plan/Plan.js';

/** A hidden `published: Boolean = true` must still reach the resolver as true. */
export function withHiddenDefaults(
  resolve: Resolver | undefined,
  inputs: readonly GuardedInput[],
): Resolver | undefined {
  if (!resolve || inputs.length === 0) return resolve;
  const filling: Resolver = (parent, args, context, info) =>
    resolve(parent, fill(inputs, args), context, info);
  passingOn.set(filling, resolve);
  return filling;
}

function fill(inputs: readonly GuardedInput[], value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => fill(inputs, item));
  if (!isObject(value) || inputs.length === 0) return value;
  const filled = { ...value };
  for (const { name, defaultValue, fields } of inputs) {
    const given = own(value, name);
    const result = given === undefined ? defaultValue : fill(fields, given);
    if (result !== undefined) filled[name] = result;
  }
  return filled;
}
