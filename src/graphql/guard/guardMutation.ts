import { Decider } from '../../engine/decisions/Decider.js';
import { andThen, attempt, type MaybePromise } from '../../support/maybePromise.js';
import { invalidationError } from '../errors.js';
import type { Operation } from '../operation/Operation.js';
import { type FieldPlan, hasEntryRules } from '../plan/Plan.js';
import { settleResult } from '../promises/settleResult.js';
import type { Guard } from './Guard.js';
import { guardResult } from './guardResult.js';
import { inTurn } from './inTurn.js';
import { type BeforeWrite, idSourcesOf, readBeforeWrite } from './readBeforeWrite.js';
import { refuseField } from './refuse.js';
import type { Resolver } from './ResolverSlot.js';

/** Decides, reads what the write will destroy, writes, invalidates, and judges the result afresh. */
export function guardMutation(guard: Guard, plan: FieldPlan, resolve: Resolver): Resolver {
  const sources = idSourcesOf(guard.plan, plan);

  const mutate: Resolver = (parent, args, context, info) => {
    const operation = guard.operation(context, info);

    const write = (before?: BeforeWrite): unknown => {
      operation.beginWrite();
      return attempt(
        () => settleResult(resolve(parent, args, context, info), info, plan.invalidates.length > 0),
        (value) =>
          andThen(afterWrite(guard, operation, before), (isPublished) => {
            if (!isPublished) throw invalidationError();
            return guardResult(guard, plan, operation, info, value);
          }),
        // It may have written before it threw.
        (error) =>
          andThen(afterWrite(guard, operation, before), () => {
            throw error;
          }),
      );
    };

    if (!hasEntryRules(plan) && sources.length === 0) return write();
    return andThen(guard.decider(operation, info), (shared) => {
      // An earlier mutation's result may have primed rows, and those never let a write go ahead.
      const decider = operation.hasWritten ? new Decider(shared.caller, operation) : shared;
      const call = { plan, operation, decider, info };
      const outcome = hasEntryRules(plan) ? guard.judgeField(call, parent, args) : undefined;
      return andThen(outcome, (refusal) => {
        if (refusal) return refuseField(guard, call, refusal);
        if (sources.length === 0) return write();
        return readBeforeWrite(guard, call, sources, args).then(write);
      });
    });
  };

  if (plan.parentType === guard.plan.schema.getMutationType()) return mutate;
  return (parent, args, context, info) =>
    inTurn(guard.operation(context, info), plan, info, () => mutate(parent, args, context, info));
}

/** False if the caller must be told that other processes have not heard of the write. */
function afterWrite(
  { engine, settings }: Guard,
  operation: Operation,
  before: BeforeWrite | undefined,
): MaybePromise<boolean> {
  operation.endWrite(before?.rows);
  if (!before || before.tags.length === 0) return true;
  const willRepeat = settings.invalidateAtEnd?.(operation.context, before.tags) ?? false;
  return engine.invalidate(before.tags).then(
    () => true,
    (error) => {
      engine.logger.error('A mutation ran, but its invalidation was not published.', error);
      return willRepeat;
    },
  );
}
