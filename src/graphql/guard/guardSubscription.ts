import { type FieldNode, getArgumentValues, type GraphQLResolveInfo } from 'graphql';
import type { Decider } from '../../engine/Decider.js';
import { isEmpty } from '../../rules/RuleTree.js';
import { andThen, orError } from '../../support/maybePromise.js';
import { isAsyncIterable, isObject } from '../../support/values.js';
import { weakSlot } from '../../support/weakSlot.js';
import { mapAsyncIterable, OMITTED } from '../interop/mapAsyncIterable.js';
import type { Resolver } from '../interop/ResolverSlot.js';
import { type FieldPlan, hasRules } from '../plan/Plan.js';
import type { Guard } from './Guard.js';
import { guardField } from './guardField.js';
import { guardResult } from './guardResult.js';
import { fieldError } from './refuse.js';

/** One event on its way from the source to the executor. */
interface SourceEvent {
  readonly payload: unknown;
  /** The stamp of the context that the subscription began with. */
  readonly contextStamp: number;
  readonly close: () => Promise<void>;
  /** What the source has resolved it to already, and with which context. */
  resolved?: { readonly value: unknown; readonly context: unknown };
}

/** By the root value that the executor is given for it. */
const events = weakSlot<SourceEvent>();

/** Judges the call before the source opens. `guardEventResolver` then judges each event. */
export function guardSubscribe(guard: Guard, plan: FieldPlan, subscribe: Resolver): Resolver {
  return (parent, given, context, info) => {
    // graphql-jit passes the operation's variables here, so an argument that is a literal would go unjudged.
    const args =
      given === info.variableValues
        ? getArgumentValues(plan.field, info.fieldNodes[0] as FieldNode, info.variableValues)
        : given;
    const operation = guard.operation(context, info);

    const toRootValue = (payload: unknown, close: SourceEvent['close']): unknown => {
      // All subscribers may get one payload, so each needs a root value of its own.
      const rootValue: object = Object.create(isObject(payload) ? payload : null);
      const event: SourceEvent = { payload, contextStamp: operation.contextStamp, close };
      events.set(rootValue, event);
      if (!plan.omitDenied) return rootValue;
      // Only the source can skip an event, so it has to resolve it ahead of the executor.
      const resolve = guard.resolverOf(plan);
      return andThen(
        resolveEvent(guard, plan, resolve, event, args, context, { ...info, rootValue }),
        (value) => {
          event.resolved = { value, context };
          return value === OMITTED ? OMITTED : rootValue;
        },
      );
    };
    const open = (): unknown => {
      operation.openSubscription();
      return andThen(subscribe(parent, args, context, info), (source) =>
        isAsyncIterable(source) ? mapAsyncIterable(source, toRootValue) : source,
      );
    };

    if (isEmpty(plan.tree)) return open();
    return andThen(guard.decider(operation, info), (decider) => {
      const call = { plan, operation, decider, info };
      return andThen(guard.judge(call, guard.checkpointOf(plan), parent, args), (refusal) => {
        if (refusal) throw fieldError(guard, call, refusal);
        return open();
      });
    });
  };
}

export function guardEventResolver(guard: Guard, plan: FieldPlan, resolve: Resolver): Resolver {
  // An executor can run a subscription like a query, without `subscribe`.
  const withoutSource = guardField(guard, plan, resolve);
  return (parent, args, context, info) => {
    const event = isObject(parent) ? events.get(parent) : undefined;
    // An executor may make a new context for each event, and then only that one counts.
    const value = !event
      ? withoutSource(parent, args, context, info)
      : event.resolved && event.resolved.context === context
        ? event.resolved.value
        : resolveEvent(guard, plan, resolve, event, args, context, { ...info, rootValue: parent });
    return andThen(value, nullIfOmitted);
  };
}

const nullIfOmitted = (value: unknown): unknown => (value === OMITTED ? null : value);

/** Each event is an operation of its own. It gives its error, and never throws or rejects. */
function resolveEvent(
  guard: Guard,
  plan: FieldPlan,
  resolve: Resolver,
  { payload, contextStamp, close }: SourceEvent,
  args: object,
  context: unknown,
  info: GraphQLResolveInfo,
): unknown {
  const operation = guard.operations.createForEvent(
    context,
    info.rootValue as object,
    contextStamp,
  );
  const pass = (): unknown =>
    guardResult(guard, plan, operation, info, resolve(payload, args, context, info));
  const judge = (decider: Decider): unknown => {
    const call = { plan, operation, decider, info };
    return andThen(guard.judge(call, guard.checkpointOf(plan), payload, args), (refusal) => {
      if (!refusal) return pass();
      // A fault may pass, so the stream stays open.
      if (refusal.decision.fault) return refusal.decision.fault;
      if (plan.omitDenied) return OMITTED;
      return close()
        .catch((error) => guard.engine.logger.error('A source failed to close.', error))
        .then(() => fieldError(guard, call, refusal));
    });
  };
  return orError(() => (hasRules(plan) ? andThen(guard.decider(operation, info), judge) : pass()));
}
