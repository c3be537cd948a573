import { setImmediate } from 'node:timers/promises';
import { type GraphQLResolveInfo, responsePathAsArray } from 'graphql';
import { andThen, attempt, type MaybePromise } from '../../support/maybePromise.js';
import { invalidationError } from '../errors.js';
import type { Operation } from '../operation/Operation.js';
import { type FieldPlan, hasEntryRules } from '../plan/Plan.js';
import { settleResult } from '../promises/settleResult.js';
import type { Guard } from './Guard.js';
import { guardResult } from './guardResult.js';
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
      guard.operations.countWrite(context, 1);
      return attempt(
        () => settleResult(resolve(parent, args, context, info), info),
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
    return andThen(guard.decider(operation, info), (decider) => {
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
  { engine, settings, operations }: Guard,
  operation: Operation,
  before: BeforeWrite | undefined,
): MaybePromise<boolean> {
  operations.countWrite(operation.context, -1);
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

/** Executors run a namespace's fields all at once. This runs them one by one, as root mutations are. */
function inTurn(
  operation: Operation,
  { isNullable }: FieldPlan,
  { path }: GraphQLResolveInfo,
  mutate: () => unknown,
): Promise<unknown> {
  const queues = operation.notes<string, Promise<unknown>>(inTurn);
  const [outer, own] = [path.prev, path].map((each) =>
    responsePathAsArray(each)
      .filter((key) => typeof key === 'string')
      .join('.'),
  ) as [string, string];
  const result = Promise.resolve(queues.get(outer)).then(mutate);
  const done = (async () => {
    const value = await result.catch((error: unknown) => error);
    // An error here nulls the whole namespace, so the writes after it must not be made.
    if (value instanceof Error && !isNullable) throw value;
    // By then the executor has begun on the result, and has queued the fields of an inner namespace.
    await setImmediate();
    await queues.get(own)?.catch(() => undefined);
  })();
  done.catch(() => undefined);
  queues.set(outer, done);
  return result;
}
