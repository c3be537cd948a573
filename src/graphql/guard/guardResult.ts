import { getNamedType, type GraphQLResolveInfo } from 'graphql';
import { andThen, isPromise } from '../../support/maybePromise.js';
import { getOrCreate } from '../../support/values.js';
import type { Operation } from '../operation/Operation.js';
import { type FieldPlan, isGuarded } from '../plan/Plan.js';
import { holdDuring } from '../promises/holdPromises.js';
import { watchItems } from '../promises/watchItems.js';
import { selectedBeneath } from '../selection/selectedFields.js';
import type { Guard } from './Guard.js';
import { OMITTED } from './mapAsyncIterable.js';
import { ResultJudge } from './ResultJudge.js';

/**
 * What the executor gets in place of a resolver's value. If anything in it or beneath it is guarded,
 * the account is read first: otherwise each guarded field of each row would wait for it.
 *
 * `omitted` stands for a value that `@omitDenied` leaves out.
 */
export function guardResult(
  guard: Guard,
  plan: FieldPlan,
  operation: Operation,
  info: GraphQLResolveInfo,
  result: unknown,
  omitted: unknown = null,
): unknown {
  if (!plan.results && !plan.edgeNode && !selectsGuard(guard, plan, operation, info)) {
    // A mutation's items have been waited for, so one that failed now fails at once.
    return plan.root === 'mutation' && plan.hasNonNullItems ? watchItems(result, info) : result;
  }
  return andThen(result, (value) => {
    if (value == null || value instanceof Error) return value;
    const reading = guard.decider(operation, info);
    if (isPromise(reading)) holdDuring(reading, value, info);
    const judged = andThen(reading, (decider) =>
      new ResultJudge(guard, { plan, operation, decider, info }).apply(value),
    );
    return andThen(judged, (left) => {
      if (left === OMITTED) return omitted;
      operation.handedOver.add(left, info);
      return plan.hasNonNullItems ? watchItems(left, info) : left;
    });
  });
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
