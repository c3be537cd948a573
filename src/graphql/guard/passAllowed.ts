import { FirstRuns } from '../../engine/FirstRuns.js';
import { andThen, isPromise, type MaybePromise } from '../../support/maybePromise.js';
import type { Gate } from '../plan/Gate.js';
import { checkOf, NO_ARGS } from './decide.js';
import type { Call, Guard } from './Guard.js';
import { soleIdAhead } from './ids.js';

/**
 * How many objects at the head of a list are allowed, so that they need no guard of their own: those
 * that cached decisions allow, and then those that have no decision yet and pass their check.
 *
 * It is 0 unless one check of one entity is all that stands between them and the caller. The objects
 * must be neither promises nor edges.
 */
export function passAllowed(
  guard: Guard,
  { execution, operation }: Call,
  gate: Gate,
  objects: readonly unknown[],
): MaybePromise<number> {
  const [planned] = gate.checks;
  if (!planned || gate.checks.length > 1) return 0;
  const check = checkOf(planned, operation);
  if (!check.entity || guard.isObserved || execution.rowsBefore) return 0;
  if (operation.fault || gate.refusal(operation.permissions)) return 0;

  const idOf = (object: unknown): string | undefined => soleIdAhead(object, planned);
  const passUndecided = (cached: number): MaybePromise<number> => {
    const next = idOf(objects[cached]);
    if (next === undefined || operation.hasRuns(check)) return cached;
    if (!operation.isUndecided(check, next, NO_ARGS)) return cached;
    const rest = objects.slice(cached);
    const runs = new FirstRuns(operation, check, rest, rest.map(idOf), NO_ARGS);
    return andThen(runs.pass(), (fresh) => cached + fresh);
  };
  const cached = operation.passCached(check, (index) => idOf(objects[index]), NO_ARGS);
  const passed = andThen(cached, passUndecided);
  if (isPromise(passed)) execution.hasWaited = true;
  return passed;
}
