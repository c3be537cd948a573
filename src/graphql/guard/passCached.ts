import { toId } from '../../engine/toId.js';
import { isPromise, type MaybePromise } from '../../support/maybePromise.js';
import { isObject } from '../../support/values.js';
import type { Gate } from '../plan/Gate.js';
import { NO_ARGS } from './decide.js';
import type { Call, Guard } from './Guard.js';

/**
 * How many objects at the head of a list cached decisions allow, so that they need no guard of
 * their own. It is 0 unless one check of one entity is all that stands between them and the caller.
 * The objects must be neither promises nor edges.
 */
export function passCached(
  guard: Guard,
  { execution, operation }: Call,
  gate: Gate,
  objects: readonly unknown[],
): MaybePromise<number> {
  const [planned] = gate.checks;
  if (!planned?.bound?.entity || gate.checks.length > 1) return 0;
  if (guard.isObserved || execution.rowsBefore) return 0;
  if (operation.fault || gate.refusal(operation.permissions)) return 0;

  const { bound, idField = 'id' } = planned;
  const passed = operation.passCached(bound, (index) => soleId(objects[index], idField), NO_ARGS);
  if (isPromise(passed)) execution.hasWaited = true;
  return passed;
}

function soleId(object: unknown, idField: string): string | undefined {
  try {
    return isObject(object) && !(object instanceof Error) ? toId(object[idField]) : undefined;
  } catch {
    // The object's own guard meets the error again, and reports it.
    return undefined;
  }
}
