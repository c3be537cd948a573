import { getNamedType, type GraphQLResolveInfo } from 'graphql';
import { isPromise } from '../../support/maybePromise.js';
import { getOrCreate } from '../../support/values.js';
import { holdDuring } from '../interop/holdPromises.js';
import { OMITTED } from '../interop/mapAsyncIterable.js';
import { watchItems } from '../interop/watchItems.js';
import { type FieldPlan, isGuarded } from '../plan/Plan.js';
import { selectedBeneath } from '../selection.js';
import type { Call, Guard } from './Guard.js';
import type { Operation } from './Operation.js';
import { ResultJudge } from './ResultJudge.js';

/**
 * What the executor gets in place of a resolver's value. If anything in it or beneath it is guarded,
 * the account is read first: otherwise each guarded field of each row would wait for it.
 */
export function guardResult(
  guard: Guard,
  plan: FieldPlan,
  operation: Operation,
  info: GraphQLResolveInfo,
  result: unknown,
): unknown {
  if (!plan.results && !plan.edgeNode && !selectsGuard(guard, plan, operation, info)) {
    // A mutation's items have been waited for, so one that failed now fails at once.
    return plan.root === 'mutation' ? forExecutor(guard, plan, info, result) : result;
  }
  if (isPromise(result)) {
    return Promise.resolve(result).then(guardResult.bind(undefined, guard, plan, operation, info));
  }
  if (result == null || result instanceof Error) return result;
  const decider = guard.decider(operation, info);
  if (isPromise(decider)) {
    holdDuring(decider, result, info);
    return decider.then(guardResult.bind(undefined, guard, plan, operation, info, result));
  }
  const call = { plan, operation, decider, info };
  if (plan.results ?? plan.edgeNode) operation.usesPermissions = true;
  const judged = new ResultJudge(guard, call).apply(result);
  return isPromise(judged)
    ? judged.then(handOver.bind(undefined, guard, call))
    : handOver(guard, call, judged);
}

function handOver(guard: Guard, { plan, operation, info }: Call, value: unknown): unknown {
  // Only a subscription's source can skip an event.
  if (value === OMITTED) return plan.root === 'subscription' ? OMITTED : null;
  operation.handedOver.push({ value, info });
  return forExecutor(guard, plan, info, value);
}

function forExecutor(
  guard: Guard,
  plan: FieldPlan,
  info: GraphQLResolveInfo,
  value: unknown,
): unknown {
  const isWatched = plan.hasNonNullItems && guard.slots.get(plan)?.isCalledByExecutor(info);
  return isWatched ? watchItems(value, info) : value;
}

function selectsGuard(
  guard: Guard,
  plan: FieldPlan,
  operation: Operation,
  info: GraphQLResolveInfo,
): boolean {
  if (!guard.plan.waysToGuards.has(getNamedType(plan.field.type).name)) return false;
  const answers = getOrCreate(
    operation.notes<FieldPlan, Map<object, boolean>>(selectsGuard),
    plan,
    () => new Map(),
  );
  return getOrCreate(answers, info.fieldNodes, () => {
    for (const selected of selectedBeneath(guard.plan, { plan, nodes: info.fieldNodes }, info)) {
      if (isGuarded(selected)) return true;
    }
    return false;
  });
}
