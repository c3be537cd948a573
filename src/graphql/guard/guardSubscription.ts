import { type FieldNode, getArgumentValues, type GraphQLResolveInfo } from 'graphql';
import { andThen } from '../../support/maybePromise.js';
import { isAsyncIterable, isObject, toError } from '../../support/values.js';
import { type FieldPlan, hasEntryRules, hasRules } from '../plan/Plan.js';
import type { Guard } from './Guard.js';
import { guardField } from './guardField.js';
import { guardResult } from './guardResult.js';
import { mapAsyncIterable, OMITTED } from './mapAsyncIterable.js';
import { fieldError } from './refuse.js';
import type { Resolver } from './ResolverSlot.js';

/**
 * What the root field of each event resolves to, by the event's root value.
 *
 * Only the source can skip an event or end the stream, so an event is decided and resolved there,
 * and the field's resolver hands the outcome over.
 */
const outcomes = new WeakMap<object, { readonly value: unknown }>();

export function guardSubscribe(guard: Guard, plan: FieldPlan, subscribe: Resolver): Resolver {
  return (parent, given, context, info) => {
    // graphql-jit passes the operation's variables here, so an argument that is a literal would go unjudged.
    const args =
      given === info.variableValues
        ? getArgumentValues(plan.field, info.fieldNodes[0] as FieldNode, info.variableValues)
        : given;
    const operation = guard.operation(context, info);
    const stamp = operation.contextStamp;
    const open = (): unknown =>
      andThen(subscribe(parent, args, context, info), (source) => {
        if (!isAsyncIterable(source)) return source;
        return mapAsyncIterable(source, (payload, close) =>
          guardEvent(guard, plan, { payload, args, context, info, close, stamp }),
        );
      });
    if (!hasEntryRules(plan)) return open();
    return andThen(guard.decider(operation, info), (decider) => {
      const call = { plan, operation, decider, info };
      return andThen(guard.judgeField(call, parent, args), (refusal) => {
        if (refusal) throw fieldError(guard, call, refusal);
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
    if (outcome) return outcome.value;
    return andThen(undecided(parent, args, context, info), (value) =>
      value === OMITTED ? null : value,
    );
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
  const operation = guard.operations.createForEvent(context, rootValue, stamp);
  const info = { ...event.info, rootValue };
  const resolve = (): unknown => {
    const value = guard.resolverOf(plan)(payload, args, context, info);
    return guardResult(guard, plan, operation, info, value);
  };
  if (!hasRules(plan)) return resolve();

  const call = { plan, operation, decider: await guard.decider(operation, info), info };
  const refusal = await guard.judgeField(call, payload, args);
  if (!refusal) return resolve();
  // A fault may pass, so the stream stays open.
  if (refusal.decision.fault) return refusal.decision.fault;
  if (plan.omitDenied) return OMITTED;
  await close().catch((error) => guard.engine.logger.error('A source failed to close.', error));
  return fieldError(guard, call, refusal);
}
