import { andThen, isPromise, orError } from '../../support/maybePromise.js';
import { holdProperty } from '../interop/holdPromises.js';
import type { Resolver } from '../interop/ResolverSlot.js';
import { type FieldPlan, hasRules } from '../plan/Plan.js';
import { Call, type Refusal } from './Call.js';
import type { Guard } from './Guard.js';
import { guardResult } from './guardResult.js';
import { refuseField } from './refuse.js';

/** Guards any field but a mutation's: reads the account, judges the call, resolves, and judges the result. */
export function guardField(guard: Guard, plan: FieldPlan, resolve: Resolver): Resolver {
  if (!hasRules(plan)) {
    return (parent, args, context, info) =>
      guardResult(new Call(guard, plan, context, info), resolve(parent, args, context, info));
  }
  const checkpoint = guard.checkpointOf(plan);
  const hasResultToGuard = plan.returnsObjects || plan.results !== undefined;
  const isPlain = !hasResultToGuard && !guard.isHeard;

  function judge(call: Call, parent: unknown, args: object): unknown {
    const outcome = call.judge(checkpoint, parent, args);
    if (outcome === undefined) return obey(call, parent, args, outcome);
    holdProperty(parent, call.info);
    return andThen(outcome, obey.bind(undefined, call, parent, args));
  }

  function obey(call: Call, parent: unknown, args: object, refusal: Refusal): unknown {
    if (refusal) return refuseField(call, refusal);
    const value = resolve(parent, args, call.context, call.info);
    return hasResultToGuard ? guardResult(call, value) : value;
  }

  return (parent, args, context, info) => {
    const operation = guard.operations.find(context, info, info.path.prev === undefined);
    // The one short cut. Without it, a list of fields that permissions open takes about a fifth longer.
    if (isPlain && checkpoint.isOpenTo(guard.deciderFor(operation, info))) {
      operation.usesPermissions = true;
      return resolve(parent, args, context, info);
    }
    const call = new Call(guard, plan, context, info, operation);
    const reading = call.readAccount();
    if (!reading) return judge(call, parent, args);
    holdProperty(parent, info);
    return reading.then(judge.bind(undefined, call, parent, args));
  };
}

/**
 * Once a field has waited for one row, it waits for the rows after it. A cache that has only some
 * rows would otherwise mix the two, and in a list that `watchItems` does not see, the application's
 * own errors could then end the process.
 */
export function stayAsync(guard: Guard, resolve: Resolver): Resolver {
  return (parent, args, context, info) => {
    const operation = guard.operations.find(context, info, info.path.prev === undefined);
    if (operation.waitedFields?.has(resolve)) {
      const run = resolve.bind(undefined, parent, args, context, info);
      return Promise.resolve(orError(run));
    }
    const value = resolve(parent, args, context, info);
    if (isPromise(value)) (operation.waitedFields ??= new Set()).add(resolve);
    return value;
  };
}
