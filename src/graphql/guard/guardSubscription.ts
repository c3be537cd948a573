import type { GraphQLResolveInfo } from 'graphql';
import { andThen } from '../../support/maybePromise.js';
import { isObject, toError } from '../../support/values.js';
import { type FieldPlan, hasEntryRules } from '../plan/Plan.js';
import type { Guard, Resolver } from './Guard.js';
import { guardField } from './guardField.js';
import { mapAsyncIterable, OMITTED } from './mapAsyncIterable.js';
import { ResultGuard } from './ResultGuard.js';

/**
 * What the root field of each event resolves to, by the event's root value.
 *
 * Only the source can skip an event or end the stream, so an event is decided and resolved there,
 * and the field's resolver hands the outcome over.
 */
const outcomes = new WeakMap<object, { readonly value: unknown }>();

export function guardSubscribe(guard: Guard, plan: FieldPlan, subscribe: Resolver): Resolver {
  return (parent, args, context, info) => {
    const execution = guard.execution(context, info);
    const open = (): unknown =>
      andThen(subscribe(parent, args, context, info), (source) => {
        if (!isObject(source) || !(Symbol.asyncIterator in source)) return source;
        return mapAsyncIterable(source as AsyncIterable<unknown>, (payload, close) =>
          guardEvent(guard, plan, { payload, args, context, info, close, stamp: execution.stamp }),
        );
      });
    if (!hasEntryRules(plan)) return open();
    return andThen(execution.operation(), (operation) => {
      const call = { plan, execution, operation, info };
      return andThen(guard.judgeField(call, parent, args), (refusal) => {
        if (refusal) throw guard.refuse(call, refusal, false);
        return open();
      });
    });
  };
}

export function guardEventResolver(guard: Guard, plan: FieldPlan, resolve: Resolver): Resolver {
  // An executor can run a subscription like a query, without `subscribe`.
  const undecided = guardField(guard, plan, resolve);
  return (parent, args, context, info) => {
    const outcome = isObject(parent) && outcomes.get(parent);
    return outcome ? outcome.value : undecided(parent, args, context, info);
  };
}

interface Event {
  readonly payload: unknown;
  readonly args: object;
  readonly context: unknown;
  readonly info: GraphQLResolveInfo;
  /** The log's position when the subscription, and so its context, began. */
  readonly stamp: number;
  readonly close: () => Promise<void>;
}

async function guardEvent(guard: Guard, plan: FieldPlan, event: Event): Promise<unknown> {
  // All subscribers may get one payload, so each needs a root value of its own.
  const rootValue: object = Object.create(isObject(event.payload) ? event.payload : null);
  const value = await resolveEvent(guard, plan, event, rootValue).catch(toError);
  if (value === OMITTED) return OMITTED;
  outcomes.set(rootValue, { value });
  return rootValue;
}

async function resolveEvent(
  guard: Guard,
  plan: FieldPlan,
  { payload, args, context, close, stamp, ...event }: Event,
  rootValue: object,
): Promise<unknown> {
  const execution = guard.executions.createForEvent(
    guard.settings.account,
    context,
    rootValue,
    stamp,
  );
  const info = { ...event.info, rootValue };
  const resolve = (): unknown => guard.resolverOf(plan)(payload, args, context, info);
  if (!hasEntryRules(plan) && !plan.results) return resolve();

  const call = { plan, execution, operation: await execution.operation(), info };
  const refusal = await guard.judgeField(call, payload, args);
  if (!refusal) return plan.results ? new ResultGuard(guard, call).apply(resolve()) : resolve();
  // A fault may pass, so the stream stays open.
  if (refusal.decision.fault) return refusal.decision.fault;
  if (plan.omitDenied) return OMITTED;
  await close().catch((error) => guard.engine.logger.error('A source failed to close.', error));
  return guard.refuse(call, refusal, false);
}
