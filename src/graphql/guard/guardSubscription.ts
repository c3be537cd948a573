import { setImmediate } from 'node:timers/promises';
import { type FieldNode, getArgumentValues, type GraphQLResolveInfo } from 'graphql';
import { isEmpty } from '../../rules/RuleTree.js';
import { andThen, type MaybePromise, orError } from '../../support/maybePromise.js';
import { isAsyncIterable, isObject } from '../../support/values.js';
import { weakSlot } from '../../support/weakSlot.js';
import { mapAsyncIterable, OMITTED } from '../interop/mapAsyncIterable.js';
import type { Resolver } from '../interop/ResolverSlot.js';
import { type FieldPlan, hasRules } from '../plan/Plan.js';
import { Call, type Refusal } from './Call.js';
import type { Guard } from './Guard.js';
import { guardField } from './guardField.js';
import { guardResult } from './guardResult.js';
import type { Operation } from './Operation.js';
import { fieldError } from './refuse.js';

/** One event on its way from the source to the executor. */
interface SourceEvent {
  readonly payload: unknown;
  /** The stamp of the context that the subscription began with. */
  readonly contextStamp: number;
  readonly close: () => Promise<void>;
  operation?: Operation;
  /** What the source has resolved it to already, and with which context. */
  resolved?: { readonly value: unknown; readonly context: unknown };
}

/** By the root value that the executor is given for it. */
const events = weakSlot<SourceEvent>();

const EVENTS_PER_WAVE = 100;
let wave: { size: number; start: Promise<void> | undefined; end: Promise<void> } | undefined;

/**
 * Lets only so many events begin in one turn of the event loop. Judged all at once, 10,000 subscribers
 * would each miss the cache, and hold an account and loaders until the first row arrived.
 */
function joinWave(): Promise<void> | undefined {
  if (!wave || wave.size === EVENTS_PER_WAVE) {
    const start = wave?.end;
    const end = Promise.resolve(start).then(() => setImmediate());
    const own = (wave = { size: 0, start, end });
    void end.then(() => wave === own && (wave = undefined));
  }
  wave.size++;
  return wave.start;
}

/** Judges the call before the source opens. `guardEventResolver` then judges each event. */
export function guardSubscribe(guard: Guard, plan: FieldPlan, subscribe: Resolver): Resolver {
  return (parent, given, context, info) => {
    // graphql-jit passes the operation's variables here, so an argument that is a literal would go unjudged.
    const args =
      given === info.variableValues
        ? getArgumentValues(plan.field, info.fieldNodes[0] as FieldNode, info.variableValues)
        : given;
    const operation = guard.operations.find(context, info, true);
    let last: SourceEvent | undefined;

    const toRootValue = (payload: unknown, close: SourceEvent['close']): unknown => {
      // All subscribers may get one payload, so each needs a root value of its own.
      const rootValue: object = Object.create(isObject(payload) ? payload : null);
      const event: SourceEvent = { payload, contextStamp: operation.contextStamp, close };
      events.set(rootValue, (last = event));
      if (!plan.omitDenied) return rootValue;
      // Only the source can skip an event, so it has to resolve it ahead of the executor.
      const ahead = callFor(event, guard, plan, context, { ...info, rootValue });
      const resolve = guard.resolverOf(plan);
      return andThen(
        resolveEvent(ahead, guard.comparison?.watch(plan, resolve) ?? resolve, event, args),
        (value) => {
          event.resolved = { value, context };
          return value === OMITTED ? OMITTED : rootValue;
        },
      );
    };
    const watch = (source: AsyncIterable<unknown>): unknown => {
      const mapped = mapAsyncIterable(source, (payload, close) =>
        andThen(joinWave(), () => toRootValue(payload, close)),
      );
      const { next } = mapped;
      // An executor may keep the last event for as long as it waits for the next.
      return Object.assign(mapped, { next: () => (release(last?.operation), next()) });
    };
    const open = (): unknown => {
      operation.isOpenEnded = true;
      operation.forget();
      return andThen(subscribe(parent, args, context, info), (source) =>
        isAsyncIterable(source) ? watch(source) : source,
      );
    };

    if (isEmpty(plan.tree)) return open();
    return andThen(admit(new Call(guard, plan, context, info, operation), parent, args), open);
  };
}

function release(operation: Operation | undefined): void {
  operation?.forget();
  operation?.handedOver.splice(0);
}

/** Throws if the call is refused. Apart from the rest, so that the open subscription does not keep the caller. */
function admit(call: Call, parent: unknown, args: object): MaybePromise<void> {
  return andThen(judgeCall(call, parent, args), (refusal) => {
    if (refusal) throw fieldError(call, refusal);
  });
}

export function guardEventResolver(guard: Guard, plan: FieldPlan, resolve: Resolver): Resolver {
  // An executor can run a subscription like a query, without `subscribe`.
  const withoutSource = guardField(guard, plan, resolve);
  return (parent, args, context, info) => {
    const event = isObject(parent) ? events.get(parent) : undefined;
    if (!event) return andThen(withoutSource(parent, args, context, info), nullIfOmitted);
    // An executor may make a new context for each event, and then only that one counts.
    if (event.resolved && event.resolved.context === context) return event.resolved.value;
    const call = callFor(event, guard, plan, context, { ...info, rootValue: parent });
    return andThen(resolveEvent(call, resolve, event, args), nullIfOmitted);
  };
}

const nullIfOmitted = (value: unknown): unknown => (value === OMITTED ? null : value);

/** Each event is an operation of its own. */
function callFor(
  event: SourceEvent,
  guard: Guard,
  plan: FieldPlan,
  context: unknown,
  info: GraphQLResolveInfo,
): Call {
  const operation = guard.operations.createForEvent(
    context,
    info.rootValue as object,
    event.contextStamp,
  );
  return new Call(guard, plan, context, info, (event.operation = operation));
}

function judgeCall(call: Call, parent: unknown, args: object): MaybePromise<Refusal> {
  return andThen(call.readAccount(), () =>
    call.judge(call.guard.checkpointOf(call.plan), parent, args),
  );
}

/** It gives its error, and never throws or rejects. */
function resolveEvent(call: Call, resolve: Resolver, event: SourceEvent, args: object): unknown {
  const { guard, plan, context, info } = call;
  const obey = (refusal: Refusal): unknown => {
    if (!refusal) return guardResult(call, resolve(event.payload, args, context, info));
    // A fault may pass, so the stream stays open.
    if (refusal.decision.fault) return refusal.decision.fault;
    if (plan.omitDenied) return OMITTED;
    return event
      .close()
      .catch((error) => guard.engine.logger.error('A source failed to close.', error))
      .then(() => fieldError(call, refusal));
  };
  return orError(() =>
    andThen(hasRules(plan) ? judgeCall(call, event.payload, args) : undefined, obey),
  );
}
