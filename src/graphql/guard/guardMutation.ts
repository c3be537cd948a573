import { Decider } from '../../engine/Decider.js';
import { isEmpty } from '../../rules/RuleTree.js';
import { andThen, attempt, type MaybePromise } from '../../support/maybePromise.js';
import { invalidationError } from '../errors.js';
import { inTurn } from '../interop/inTurn.js';
import type { Resolver } from '../interop/ResolverSlot.js';
import { settleResult } from '../interop/settleResult.js';
import type { FieldPlan } from '../plan/Plan.js';
import type { Guard } from './Guard.js';
import { guardResult } from './guardResult.js';
import type { Operation } from './Operation.js';
import { type BeforeWrite, readBeforeWrite } from './readBeforeWrite.js';
import { refuseField } from './refuse.js';

/** Decides, reads what the write will destroy, writes, invalidates, and judges the result afresh. */
export function guardMutation(guard: Guard, plan: FieldPlan, resolve: Resolver): Resolver {
  const checkpoint = guard.checkpointOf(plan);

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

    if (isEmpty(plan.tree) && plan.invalidates.length === 0) return write();

    return andThen(guard.decider(operation, info), ({ caller }) => {
      // A decider of its own: a row that a resolver has primed never lets a write go ahead.
      const call = { plan, operation, decider: new Decider(caller, operation), info };
      if (plan.usesPermissions) operation.usesPermissions = true;
      const judged = isEmpty(plan.tree) ? undefined : guard.judge(call, checkpoint, parent, args);
      return andThen(judged, (refusal) => {
        if (refusal) return refuseField(guard, call, refusal);
        return andThen(readBeforeWrite(guard, call, parent, args), write);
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
