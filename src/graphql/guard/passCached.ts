import { isPromise, type MaybePromise } from '../../support/maybePromise.js';
import type { Gate } from '../plan/Gate.js';
import { idsAhead, NO_ARGS } from './decide.js';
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

  const soleIdAt = (index: number): string | undefined => {
    const ids = idsAhead(objects[index], planned);
    return ids.length === 1 ? ids[0] : undefined;
  };
  const passed = operation.passCached(planned.bound, soleIdAt, NO_ARGS);
  if (isPromise(passed)) execution.hasWaited = true;
  return passed;
}
