import type { GraphQLResolveInfo } from 'graphql';
import type { Engine } from '../../engine/Engine.js';
import { getOrCreate, isObject } from '../../support/values.js';
import { weakSlot } from '../../support/weakSlot.js';
import { Operation, writeMarkOf } from './Operation.js';

const registries = new WeakMap<Engine, OperationRegistry>();

/** Stamps for rows whose age is unknown, and for rows that may never be committed. */
const BEFORE_ANY_INVALIDATION = 0;
const NEVER_CURRENT = -1;

/**
 * Finds the operation that a resolver call belongs to.
 *
 * The context cannot say: a batch, a socket or a constant shares one between operations. Every
 * executor coerces variables into a new object for each operation, so that object is the key. The
 * events of a subscription may share it, and are told apart by their root values.
 */
export class OperationRegistry {
  /** Told of each new operation. */
  readonly listeners: ((operation: Operation) => void)[] = [];
  readonly #byKey = weakSlot<Operation>();
  readonly #byContext = weakSlot<GraphQLResolveInfo | null>();
  readonly #requestStamps = weakSlot<number>();
  #lastKey: object | undefined;
  #last: Operation | undefined;
  #offered: Operation | undefined;

  private constructor(private readonly engine: Engine) {}

  /** One per engine, so that schemas which were guarded apart still see each other's writes. */
  static of(engine: Engine): OperationRegistry {
    return getOrCreate(registries, engine, () => new OperationRegistry(engine));
  }

  /** `isAtStart` says that the operation's root fields are only now being called. */
  find(context: unknown, info: GraphQLResolveInfo, isAtStart: boolean): Operation {
    const last = this.#last;
    const isLast = info.variableValues === this.#lastKey && last !== undefined;
    return isLast && last.context === context ? last : this.#lookUp(context, info, isAtStart);
  }

  /** An `info` of the operation that has run with a context. Null if several have. */
  onlyOneWith(context: unknown): GraphQLResolveInfo | null | undefined {
    return isObject(context) ? this.#byContext.get(context) : undefined;
  }

  /** Notes the log's position before a request has read any data, even to build its context. */
  noteRequest(context: object): void {
    this.#requestStamps.set(context, this.engine.log.stamp);
  }

  create(context: unknown, isAtStart: boolean): Operation {
    const { stamp } = this.engine.log;
    const noted = isObject(context) ? this.#requestStamps.get(context) : undefined;
    const written = writeMarkOf(context);
    // A resolver that has run unseen may have put rows in the context at any time.
    const contextStamp = noted ?? (isAtStart ? stamp : BEFORE_ANY_INVALIDATION);
    const operation = new Operation(
      this.engine,
      context,
      noted ?? stamp,
      written ? NEVER_CURRENT : contextStamp,
    );
    // An operation that a mutation's resolver starts is a part of that write.
    if (written?.open) operation.hasWritten = true;
    for (const listener of this.listeners) listener(operation);
    return operation;
  }

  /** `contextStamp` is the subscription's, since an event's context may be as old as that. */
  createForEvent(context: unknown, rootValue: object, contextStamp: number): Operation {
    const operation = new Operation(this.engine, context, this.engine.log.stamp, contextStamp);
    this.#byKey.set(rootValue, operation);
    return operation;
  }

  /** Has the executor that `start` starts take over an operation that has read its account. */
  offer<T>(operation: Operation, start: () => T): T {
    this.#offered = operation;
    try {
      return start();
    } finally {
      this.#offered = undefined;
    }
  }

  #lookUp(context: unknown, info: GraphQLResolveInfo, isAtStart: boolean): Operation {
    const isSubscription = info.operation.operation === 'subscription';
    const ofEvent = isSubscription && isObject(info.rootValue) && this.#byKey.get(info.rootValue);
    if (ofEvent) return ofEvent;

    const key = info.variableValues;
    let operation = this.#byKey.get(key);
    if (!operation || operation.context !== context) {
      const offered = this.#offered;
      this.#offered = undefined;
      operation =
        offered && offered.context === context ? offered : this.create(context, isAtStart);
      this.#byKey.set(key, operation);
      if (isObject(context))
        this.#byContext.set(context, this.#byContext.get(context) === undefined ? info : null);
    }
    if (!isSubscription) this.#remember(key, operation);
    return operation;
  }

  /** Only until the executor yields: an operation that has ended must not be kept, with its rows. */
  #remember(key: object, operation: Operation): void {
    if (!this.#last) void Promise.resolve().then(() => (this.#last = this.#lastKey = undefined));
    this.#lastKey = key;
    this.#last = operation;
  }
}
