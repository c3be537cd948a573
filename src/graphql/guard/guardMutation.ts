import { Decider } from '../../engine/Decider.js';
import { isEmpty } from '../../rules/RuleTree.js';
import { andThen, attempt, type MaybePromise } from '../../support/maybePromise.js';
import { invalidationError } from '../errors.js';
import { inTurn } from '../interop/inTurn.js';
import type { Resolver } from '../interop/ResolverSlot.js';
import { settleResult } from '../interop/settleResult.js';
import type { FieldPlan } from '../plan/Plan.js';
import { Call } from './Call.js';
import type { Guard } from './Guard.js';
import { guardResult } from './guardResult.js';
import { type BeforeWrite, readBeforeWrite } from './readBeforeWrite.js';
import { refuseField } from './refuse.js';

/** Decides, reads what the write will destroy, writes, invalidates, and judges the result afresh. */
export function guardMutation(guard: Guard, plan: FieldPlan, resolve: Resolver): Resolver {
  const checkpoint = guard.checkpointOf(plan);

  function mutate(call: Call, parent: unknown, args: object): unknown {
    const { operation, context, info } = call;
    const write = (before?: BeforeWrite): unknown => {
      operation.beginWrite();
      return attempt(
        () => settleResult(resolve(parent, args, context, info), info, plan.invalidates.length > 0),
        (value) =>
          andThen(afterWrite(call, before), (isPublished) => {
            if (!isPublished) throw invalidationError();
            return guardResult(call, value);
          }),
        // It may have written before it threw.
        (error) =>
          andThen(afterWrite(call, before), () => {
            throw error;
          }),
      );
    };
    if (isEmpty(plan.tree) && plan.invalidates.length === 0) return write();

    return andThen(call.readAccount(), () => {
      // A decider of its own: a row that a resolver has primed never lets a write go ahead.
      call.decider = new Decider(call.decider.caller, operation);
      return andThen(
        isEmpty(plan.tree) ? undefined : call.judge(checkpoint, parent, args),
        (refusal) =>
          refusal
            ? refuseField(call, refusal)
            : andThen(readBeforeWrite(call, parent, args), write),
      );
    });
  }

  const isAtRoot = plan.parentType === guard.plan.schema.getMutationType();
  return (parent, args, context, info) => {
    const call = new Call(guard, plan, context, info);
    return isAtRoot ? mutate(call, parent, args) : inTurn(call, () => mutate(call, parent, args));
  };
}

/** False if the caller must be told that other processes have not heard of the write. */
function afterWrite(
  { guard, operation }: Call,
  before: BeforeWrite | undefined,
): MaybePromise<boolean> {
  const { engine, settings } = guard;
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
