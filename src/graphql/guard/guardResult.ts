import { getNamedType } from 'graphql';
import { andThen, isPromise } from '../../support/maybePromise.js';
import { getOrCreate } from '../../support/values.js';
import { holdDuring } from '../interop/holdPromises.js';
import { OMITTED } from '../interop/mapAsyncIterable.js';
import { watchItems } from '../interop/watchItems.js';
import { isGuarded } from '../plan/Plan.js';
import { selectedBeneath } from '../selection.js';
import type { Call } from './Call.js';
import { ResultJudge } from './ResultJudge.js';

/**
 * What the executor gets in place of a resolver's value. If anything in it or beneath it is guarded,
 * the account is read first: otherwise each guarded field of each row would wait for it.
 */
export function guardResult(call: Call, result: unknown): unknown {
  const { plan } = call;
  if (!plan.results && !plan.edgeNode && !selectsGuard(call)) {
    // A mutation's items have been waited for, so one that failed fails at once, and its list needs watching.
    return plan.root === 'mutation' ? forExecutor(call, result) : result;
  }
  if (isPromise(result)) return Promise.resolve(result).then(guardResult.bind(undefined, call));
  if (result == null || result instanceof Error) return result;
  const reading = call.readAccount();
  if (reading) {
    holdDuring(reading, result, call.info);
    return reading.then(guardResult.bind(undefined, call, result));
  }
  return andThen(
    new ResultJudge(call).apply(plan.field.type, result),
    handOver.bind(undefined, call),
  );
}

function handOver(call: Call, value: unknown): unknown {
  // Only a subscription's source can skip an event.
  if (value === OMITTED) return call.plan.root === 'subscription' ? OMITTED : null;
  call.operation.handedOver.push({ value, info: call.info });
  return forExecutor(call, value);
}

function forExecutor({ guard, plan, info }: Call, value: unknown): unknown {
  const isWatched = plan.hasNonNullItems && guard.slots.get(plan)?.isCalledByExecutor(info);
  return isWatched ? watchItems(value, info) : value;
}

function selectsGuard({ guard, plan, operation, info }: Call): boolean {
  if (!guard.plan.waysToGuards.has(getNamedType(plan.field.type).name)) return false;
  return getOrCreate(operation.notes<object, boolean>(plan), info.fieldNodes, () => {
    for (const selected of selectedBeneath(guard.plan, { plan, nodes: info.fieldNodes }, info)) {
      if (isGuarded(selected)) return true;
    }
    return false;
  });
}
