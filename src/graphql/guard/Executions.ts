import type { GraphQLResolveInfo } from 'graphql';
import type { AccountOption, Engine } from '../../engine/Engine.js';
import { getOrCreate, isObject } from '../../support/values.js';
import { weakSlot } from '../../support/weakSlot.js';
import { Execution } from './Execution.js';

const registries = new WeakMap<Engine, Executions>();

/**
 * Finds the execution that a resolver call belongs to.
 *
 * The context cannot say: a batch, a socket or a constant shares one between operations. Every
 * executor coerces variables into a new object for each operation, so that object is the key. The
 * events of a subscription may share it, and are told apart by their root values.
 */
export class Executions {
  /** Told of each new execution. */
  readonly listeners: ((execution: Execution) => void)[] = [];
  readonly #byKey = weakSlot<Execution>();
  readonly #requestStamps = new WeakMap<object, number>();
  #lastKey: object | undefined;
  #last: Execution | undefined;
  #offered: Execution | undefined;

  private constructor(private readonly engine: Engine) {}

  /** One per engine, so that a schema guarded twice still runs each check once. */
  static of(engine: Engine): Executions {
    return getOrCreate(registries, engine, () => new Executions(engine));
  }

  find(account: AccountOption<unknown>, context: unknown, info: GraphQLResolveInfo): Execution {
    const last = this.#last;
    // This runs for every guarded field, and testing an object for truth costs more than comparing it.
    const isLast = info.variableValues === this.#lastKey && last !== undefined;
    return isLast && last.context === context ? last : this.#lookUp(account, context, info);
  }

  /** Notes the log's position before a request has read any data, even to build its context. */
  noteRequest(context: object): void {
    this.#requestStamps.set(context, this.engine.log.position);
  }

  create(account: AccountOption<unknown>, context: unknown): Execution {
    const stamp = isObject(context) ? this.#requestStamps.get(context) : undefined;
    const execution = new Execution(this.engine, account, context, stamp);
    for (const listener of this.listeners) listener(execution);
    return execution;
  }

  /** Lets the operation that `start` starts take over an execution that has read its account. */
  offer<T>(execution: Execution, start: () => T): T {
    this.#offered = execution;
    try {
      return start();
    } finally {
      this.#offered = undefined;
    }
  }

  createForEvent(
    account: AccountOption<unknown>,
    context: unknown,
    rootValue: object,
    contextStamp: number,
  ): Execution {
    const execution = new Execution(this.engine, account, context, undefined, contextStamp);
    this.#byKey.set(rootValue, execution);
    return execution;
  }

  #lookUp(account: AccountOption<unknown>, context: unknown, info: GraphQLResolveInfo): Execution {
    const isSubscription = info.operation.operation === 'subscription';
    const ofEvent = isSubscription && isObject(info.rootValue) && this.#byKey.get(info.rootValue);
    if (ofEvent) return ofEvent;

    const key = info.variableValues;
    let execution = this.#byKey.get(key);
    if (!execution || execution.context !== context) {
      const offered = this.#offered;
      this.#offered = undefined;
      execution = offered && offered.context === context ? offered : this.create(account, context);
      this.#byKey.set(key, execution);
    }
    if (!isSubscription) {
      this.#lastKey = key;
      this.#last = execution;
    }
    return execution;
  }
}
