import { getNullableType, type GraphQLResolveInfo, isListType } from 'graphql';
import type { Decider } from '../../engine/decisions/Decider.js';
import { isPromise } from '../../support/maybePromise.js';
import type { Operation } from '../operation/Operation.js';
import type { Verdict } from '../plan/Gate.js';
import { type FieldPlan, hasRules } from '../plan/Plan.js';
import { holdProperty } from '../promises/holdPromises.js';
import type { Call, Guard } from './Guard.js';
import { guardResult } from './guardResult.js';
import type { Resolver } from './ResolverSlot.js';

/** Guards any field but a mutation's: reads the account, decides, resolves, and judges the result. */
export function guardField(guard: Guard, plan: FieldPlan, resolve: Resolver): Resolver {
  if (!hasRules(plan)) {
    return (parent, args, context, info) => {
      const operation = guard.operation(context, info);
      return guardResult(guard, plan, operation, info, resolve(parent, args, context, info));
    };
  }

  function decide(
    parent: unknown,
    args: object,
    operation: Operation,
    info: GraphQLResolveInfo,
    decider: Decider,
  ): unknown {
    const call = { plan, operation, decider, info };
    const outcome = guard.judgeField(call, parent, args);
    if (outcome) holdProperty(parent, info);
    if (!isPromise(outcome)) return obey(parent, args, call, outcome);
    return outcome.then(obey.bind(undefined, parent, args, call));
  }

  function obey(parent: unknown, args: object, call: Call, refusal: Verdict | undefined): unknown {
    if (refusal) return refuseField(guard, call, refusal);
    const { operation, info } = call;
    const value = resolve(parent, args, operation.context, info);
    return plan.returnsObjects ? guardResult(guard, plan, operation, info, value) : value;
  }

  return (parent, args, context, info) => {
    const operation = guard.operation(context, info);
    const decider = guard.decider(operation, info);
    if (!isPromise(decider)) return decide(parent, args, operation, info, decider);
    holdProperty(parent, info);
    return decider.then(decide.bind(undefined, parent, args, operation, info));
  };
}

export function refuseField(guard: Guard, call: Call, refusal: Verdict): unknown {
  const { field, omitDenied, isNullable } = call.plan;
  if (omitDenied && !refusal.decision.fault) {
    if (isListType(getNullableType(field.type))) return [];
    if (isNullable) return null;
  }
  const error = guard.refuse(call, refusal, isNullable);
  if (error) throw error;
  return null;
}
