import type { GraphQLResolveInfo } from 'graphql';
import { Decider } from '../../engine/decisions/Decider.js';
import { isPromise } from '../../support/maybePromise.js';
import type { Operation } from '../operation/Operation.js';
import type { Verdict } from '../plan/Verdict.js';
import { type FieldPlan, hasRules } from '../plan/Plan.js';
import { holdProperty } from '../promises/holdPromises.js';
import type { Call, Guard } from './Guard.js';
import { guardResult } from './guardResult.js';
import { refuseField } from './refuse.js';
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
    if (outcome === undefined) return pass(parent, args, operation, info);
    holdProperty(parent, info);
    if (!isPromise(outcome)) return obey(parent, args, call, outcome);
    return outcome.then(obey.bind(undefined, parent, args, call));
  }

  function obey(parent: unknown, args: object, call: Call, refusal: Verdict | undefined): unknown {
    return refusal
      ? refuseField(guard, call, refusal)
      : pass(parent, args, call.operation, call.info);
  }

  function pass(
    parent: unknown,
    args: object,
    operation: Operation,
    info: GraphQLResolveInfo,
  ): unknown {
    const value = resolve(parent, args, operation.context, info);
    return plan.returnsObjects || plan.results
      ? guardResult(guard, plan, operation, info, value)
      : value;
  }

  return (parent, args, context, info) => {
    const operation = guard.operation(context, info);
    const decider = guard.decider(operation, info);
    if (decider instanceof Decider) return decide(parent, args, operation, info, decider);
    holdProperty(parent, info);
    return decider.then(decide.bind(undefined, parent, args, operation, info));
  };
}
