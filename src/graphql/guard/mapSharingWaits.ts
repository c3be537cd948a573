import type { Operation } from '../../engine/Operation.js';
import { isPromise, type MaybePromise } from '../../support/maybePromise.js';
import type { Gate } from '../plan/Gate.js';
import { NO_ARGS } from './decide.js';
import { idsAhead } from './ids.js';

/**
 * Guards a list's objects in order. If one has to wait, the rest would each wait for the same round
 * trip or the same batch of rows, with several promises apiece. So the list waits once instead, and
 * the rest are then decided at once. This only saves time: each still goes through `guardItem`.
 *
 * The first `passed` items are already allowed. `gate` is the one that every item must pass, if any.
 */
export function mapSharingWaits(
  given: readonly unknown[],
  passed: number,
  guardItem: (item: unknown) => unknown,
  operation: Operation,
  gate: Gate | undefined,
): MaybePromise<unknown[]> {
  const items = given.slice(0, passed);
  let mayShare = true;

  function sharedWait(): Promise<unknown> | undefined {
    if (operation.catchingUp) return operation.catchingUp;
    mayShare = false;
    return gate && prefetch(gate, operation, given.slice(items.length));
  }

  function guardRest(): MaybePromise<unknown[]> {
    while (items.length < given.length) {
      const item = guardItem(given[items.length]);
      items.push(item);
      const wait = mayShare && isPromise(item) && sharedWait();
      if (wait) return wait.then(guardRest);
    }
    return items;
  }

  return guardRest();
}

/** Loads for the first check alone, since it may deny an object before the others run. */
function prefetch(
  gate: Gate,
  operation: Operation,
  objects: readonly unknown[],
): Promise<unknown> | undefined {
  const [planned] = gate.checks;
  if (!planned?.bound?.entity || operation.fault || gate.refusal(operation.permissions)) return;
  const ids: string[] = [];
  for (const object of objects) for (const id of idsAhead(object, planned)) ids.push(id);
  return operation.prefetch(planned.bound, ids, NO_ARGS);
}
