import { attempt, isPromise } from '../../support/maybePromise.js';
import { toError } from '../../support/values.js';
import type { FieldPlan } from '../plan/Plan.js';
import type { Guard, Resolver } from './Guard.js';

/**
 * Once a field has waited for one row, it waits for the rows after it. A cache that has only some
 * rows would otherwise mix the two, and any error could then end the process: see `Execution.inTurn`.
 */
export function stayAsync(guard: Guard, plan: FieldPlan, resolve: Resolver): Resolver {
  return (parent, args, context, info) => {
    const execution = guard.execution(context, info);
    if (execution.waitedFields?.has(plan)) {
      const run = (): unknown => resolve(parent, args, context, info);
      return Promise.resolve(attempt(run, (value) => value, toError));
    }
    const value = resolve(parent, args, context, info);
    if (isPromise(value)) (execution.waitedFields ??= new Set()).add(plan);
    return value;
  };
}
