import { isObject } from '../../support/values.js';

/** Says that a context has been used for a write, and so may hold a transaction. */
export interface WriteMark {
  /** How many mutations' resolvers are running with it. */
  open: number;
}

const MARK = Symbol('fieldgate.hasWritten');
const ofSealed = new WeakMap<object, WriteMark>();

export function writeMarkOf(context: unknown): WriteMark | undefined {
  if (!isObject(context)) return undefined;
  return (context as { [MARK]?: WriteMark })[MARK] ?? ofSealed.get(context);
}

/**
 * The mark is a property, so that `{ ...context, db: transaction }` has it too. An operation that a
 * resolver starts with such a copy sees writes that may yet be rolled back.
 */
export function markAsWritten(context: unknown): WriteMark {
  const mark = writeMarkOf(context) ?? { open: 0 };
  if (!isObject(context)) return mark;
  if (!Reflect.set(context, MARK, mark)) ofSealed.set(context, mark);
  return mark;
}
