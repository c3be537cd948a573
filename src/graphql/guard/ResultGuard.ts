import {
  getNullableType,
  type GraphQLAbstractType,
  type GraphQLOutputType,
  isListType,
  isNonNullType,
  locatedError,
  responsePathAsArray,
} from 'graphql';
import { all, andThen, attempt, isPromise, type MaybePromise } from '../../support/maybePromise.js';
import { isObject, toError } from '../../support/values.js';
import type { Gate, Verdict } from '../plan/Gate.js';
import type { FieldPlan } from '../plan/Plan.js';
import type { Call, Guard } from './Guard.js';
import { defaultArgs, infoFor, selectionsOf } from './lookAhead.js';
import { mapAsyncIterable, OMITTED } from './mapAsyncIterable.js';
import { mapSharingWaits } from './mapSharingWaits.js';
import { passAllowed } from './passAllowed.js';
import { pinRuntimeType, resolveRuntimeType } from './runtimeTypes.js';

/**
 * Applies the rules of object types to what a resolver returned, before the executor sees it.
 * Guarding the object there, and not its fields, also covers `__typename`.
 */
export class ResultGuard {
  #nodeCall: Call | undefined;
  #refusals: Set<unknown> | undefined;

  constructor(
    private readonly guard: Guard,
    private readonly call: Call,
    private readonly omits: boolean = call.plan.omitDenied,
  ) {}

  /** The value with each denied object replaced by an error or null, or left out. */
  apply(
    value: unknown,
    type: GraphQLOutputType = this.call.plan.field.type,
    indexes: readonly number[] = [],
  ): unknown {
    if (isPromise(value))
      return Promise.resolve(value).then((done) => this.apply(done, type, indexes));
    const nullable = getNullableType(type) as GraphQLOutputType;
    if (value == null || value instanceof Error) return value;
    if (isListType(nullable)) return this.#list(value, nullable.ofType, indexes);
    return this.#object(value, !isNonNullType(type));
  }

  #list(list: unknown, itemType: GraphQLOutputType, indexes: readonly number[]): unknown {
    const isNested = isListType(getNullableType(itemType));
    const isNullable = !isNonNullType(itemType);
    const settled = (item: unknown, index: number): unknown => {
      if (item == null || item instanceof Error) return item;
      return isNested
        ? this.apply(item, itemType, [...indexes, index])
        : this.#object(item, isNullable);
    };
    let hasPromises = false;
    let count = 0;
    // An item never rejects: the executor may give up on the list, and leave it unhandled.
    const caught = (item: unknown, index: number): unknown => {
      hasPromises ||= isPromise(item);
      return attempt(() => andThen(item, (done) => settled(done, index)), identity, toError);
    };
    const guardItem = (item: unknown): unknown =>
      isNested || isPromise(item) ? caught(item, count++) : settled(item, count++);

    if (!isObject(list)) return list;
    if (!(Symbol.iterator in list)) {
      const isStream = Symbol.asyncIterator in list;
      return isStream ? mapAsyncIterable(list as AsyncIterable<unknown>, guardItem) : list;
    }
    const given = [...(list as Iterable<unknown>)];
    const finish = (done: unknown[]): unknown => {
      const kept = this.omits ? done.filter((item) => item !== OMITTED) : done;
      return (isNullable ? undefined : this.#failureOf(kept, indexes)) ?? kept;
    };
    // Items that the resolver made promises may be meant to stream one by one. Waiting for our own
    // at once lets the executor complete the rows without a promise for each.
    const gather = (items: unknown[]): unknown =>
      hasPromises && !this.omits ? finish(items) : andThen(all(items), finish);
    const { operation, plan } = this.call;
    // No item may be put off if it is or holds a promise: one that rejected would go unhandled.
    if (isNested || plan.edgeNode || given.some(isPromise)) return gather(given.map(guardItem));
    const gate = plan.results?.only;
    return andThen(gate ? passAllowed(this.guard, this.call, gate, given) : 0, (passed) => {
      if (passed === given.length) return given;
      return andThen(mapSharingWaits(given, passed, guardItem, operation, gate), gather);
    });
  }

  /**
   * A denied non-null item nulls its list. Failing the list here keeps the executor from starting on
   * the items before it and then abandoning them: see `Execution.inTurn`.
   */
  #failureOf(items: readonly unknown[], indexes: readonly number[]): Error | undefined {
    const refusals = this.#refusals;
    const index = refusals ? items.findIndex((item) => refusals.has(item)) : -1;
    if (index < 0) return undefined;
    const { fieldNodes, path } = this.call.info;
    const at = [...responsePathAsArray(path), ...indexes, index];
    return this.#noted(locatedError(items[index], fieldNodes, at));
  }

  #noted<T>(error: T): T {
    if (error) (this.#refusals ??= new Set()).add(error);
    return error;
  }

  #object(object: unknown, isNullable: boolean): unknown {
    const { results } = this.call.plan;
    const type = results?.abstractType;
    if (!type) return this.#judge(results?.only, object, isNullable);
    return this.#judgeByType(type, object, isNullable);
  }

  #judgeByType(type: GraphQLAbstractType, object: unknown, isNullable: boolean): unknown {
    const { guard, call } = this;
    const { results } = call.plan;
    return attempt(
      () => resolveRuntimeType(guard, call, type, object),
      (name) =>
        andThen(this.#judge(results?.gates.get(name ?? ''), object, isNullable), (judged) => {
          if (judged === object) pinRuntimeType(call, object, name);
          return judged;
        }),
      toError,
    );
  }

  #judge(gate: Gate | undefined, object: unknown, isNullable: boolean): unknown {
    const outcome = gate && this.guard.judgeObject(this.call, gate, object);
    if (!isPromise(outcome)) return this.#settle(object, isNullable, outcome);
    return outcome.then(this.#settle.bind(this, object, isNullable));
  }

  #settle(object: unknown, isNullable: boolean, refusal: Verdict | undefined): unknown {
    const { guard, call } = this;
    if (!refusal) return call.plan.edgeNode ? this.#edge(object, call.plan.edgeNode) : object;
    // A fault is never left out in silence.
    if (this.omits && !refusal.decision.fault) return OMITTED;
    return this.#noted(guard.refuse(call, refusal, isNullable, 'object'));
  }

  /** An edge goes with its node: its cursor alone would tell that the node is there. */
  #edge(edge: unknown, coordinate: string): MaybePromise<unknown> {
    const { guard } = this;
    const plan = guard.plan.fields.get(coordinate) as FieldPlan;
    const { info, execution } = this.call;
    const call = (this.#nodeCall ??= {
      ...this.call,
      plan,
      info: infoFor(plan, info, info.path, selectionsOf('node', info)),
    });
    const args = defaultArgs(plan);
    const judgeNode = (node: unknown): unknown => {
      if (plan.field.args.length === 0) execution.nodes(plan).set(edge, node);
      const judged = new ResultGuard(guard, call, true).apply(node);
      return andThen(judged, (left) => {
        if (left === OMITTED) return OMITTED;
        return left instanceof Error && left !== node ? this.#noted(left) : edge;
      });
    };
    return andThen(guard.judgeField(call, edge, args), (refusal) => {
      if (refusal) return this.#noted(refusal.decision.fault) ?? OMITTED;
      const resolve = (): unknown =>
        guard.resolverOf(plan)(edge, args, execution.context, call.info);
      return attempt(resolve, judgeNode, (error) => judgeNode(toError(error)));
    });
  }
}

const identity = (value: unknown): unknown => value;
