import type { GraphQLResolveInfo } from 'graphql';
import { Decider } from '../../engine/Decider.js';
import { isPromise, orError } from '../../support/maybePromise.js';
import { holdProperty } from '../interop/holdPromises.js';
import type { Resolver } from '../interop/ResolverSlot.js';
import { type FieldPlan, hasRules } from '../plan/Plan.js';
import type { Call, Guard, Refusal } from './Guard.js';
import { guardResult } from './guardResult.js';
import type { Operation } from './Operation.js';
import { refuseField } from './refuse.js';

/** Guards any field but a mutation's: reads the account, judges the call, resolves, and judges the result. */
export function guardField(guard: Guard, plan: FieldPlan, resolve: Resolver): Resolver {
  if (!hasRules(plan)) {
    return (parent, args, context, info) => {
      const operation = guard.operation(context, info);
      return guardResult(guard, plan, operation, info, resolve(parent, args, context, info));
    };
  }
  const checkpoint = guard.checkpointOf(plan);
  const hasResultToGuard = plan.returnsObjects || plan.results !== undefined;

  function judge(
    parent: unknown,
    args: object,
    operation: Operation,
    info: GraphQLResolveInfo,
    decider: Decider,
  ): unknown {
    const call = { plan, operation, decider, info };
    if (plan.usesPermissions) operation.usesPermissions = true;
    const refusal = guard.judge(call, checkpoint, parent, args);
    if (refusal) holdProperty(parent, info);
    if (refusal instanceof Promise) return refusal.then(obey.bind(undefined, parent, args, call));
    return obey(parent, args, call, refusal);
  }

  function obey(parent: unknown, args: object, call: Call, refusal: Refusal): unknown {
    if (refusal) return refuseField(guard, call, refusal);
    const { operation, info } = call;
    const value = resolve(parent, args, operation.context, info);
    return hasResultToGuard ? guardResult(guard, plan, operation, info, value) : value;
  }

  return (parent, args, context, info) => {
    const operation = guard.operation(context, info);
    const decider = guard.decider(operation, info);
    if (decider instanceof Decider) return judge(parent, args, operation, info, decider);
    holdProperty(parent, info);
    return decider.then(judge.bind(undefined, parent, args, operation, info));
  };
}

/**
 * Once a field has waited for one row, it waits for the rows after it. A cache that has only some
 * rows would otherwise mix the two, and in a list that `watchItems` does not see, the application's
 * own errors could then end the process.
 */
export function stayAsync(guard: Guard, resolve: Resolver): Resolver {
  return (parent, args, context, info) => {
    const operation = guard.operation(context, info);
    if (operation.waitedFields?.has(resolve)) {
      const run = resolve.bind(undefined, parent, args, context, info);
      return Promise.resolve(orError(run));
    }
    const value = resolve(parent, args, context, info);
    if (isPromise(value)) (operation.waitedFields ??= new Set()).add(resolve);
    return value;
  };
}
