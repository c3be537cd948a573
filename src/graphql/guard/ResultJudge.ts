import {
  getNullableType,
  type GraphQLAbstractType,
  GraphQLError,
  type GraphQLOutputType,
  isListType,
  isNonNullType,
} from 'graphql';
import {
  all,
  andThen,
  attempt,
  isPromise,
  type MaybePromise,
  orError,
} from '../../support/maybePromise.js';
import { isAsyncIterable, isIterable, toError } from '../../support/values.js';
import { holdDuring, holdPromises } from '../interop/holdPromises.js';
import { mapAsyncIterable, OMITTED } from '../interop/mapAsyncIterable.js';
import { pinRuntimeType, resolveRuntimeType } from '../interop/runtimeTypes.js';
import type { Call, Refusal } from './Call.js';
import { nodeCallOf, type ResolvedNode, resolveNode } from './edgeNodes.js';
import { NO_ARGS } from './GuardCase.js';
import { loadAhead } from './loadAhead.js';
import { refuseObject } from './refuse.js';

/**
 * Applies the rules of object types and enum values to what a resolver returned, before the executor sees it.
 * Guarding the object there, and not its fields, also covers `__typename`.
 */
export class ResultJudge {
  #nodes: ResultJudge | undefined;

  constructor(
    private readonly call: Call,
    private readonly omits: boolean = call.plan.omitDenied,
  ) {}

  /** The value with each denied object replaced by an error or null, or left out. */
  apply(type: GraphQLOutputType, value: unknown): unknown {
    if (isPromise(value)) return Promise.resolve(value).then(this.apply.bind(this, type));
    if (value == null || value instanceof Error) return value;
    const nullable = getNullableType(type) as GraphQLOutputType;
    if (isListType(nullable)) return this.#list(value, nullable.ofType);
    return this.#object(value, !isNonNullType(type));
  }

  /** Waits once for all that the list needs, and then judges each item as a single object. */
  #list(list: unknown, itemType: GraphQLOutputType): unknown {
    const { call } = this;
    const isNested = isListType(getNullableType(itemType));
    const isNullable = !isNonNullType(itemType);
    const judgeItem = (item: unknown): unknown => {
      // The executor may give up on the list, and would leave an item's rejection unhandled.
      if (isNested || isPromise(item)) return orError(this.apply.bind(this, itemType, item));
      return item == null || item instanceof Error ? item : this.#object(item, isNullable);
    };
    const isJudged = Boolean(call.plan.results ?? call.plan.edgeNode);
    if (!isIterable(list)) {
      if (!isJudged) return list;
      if (isAsyncIterable(list))
        return mapAsyncIterable(list, judgeItem, (item) => holdPromises(item, call.info));
      // In the executors' own words. One of them might take it for a list, whose rows nobody has judged.
      return new GraphQLError(
        `Expected Iterable, but did not find one for field "${call.plan.coordinate}".`,
      );
    }
    const given = [...list];
    const prepared = isNested ? undefined : loadAhead(call, given);
    if (isPromise(prepared)) holdDuring(prepared, given, call.info);
    return andThen(prepared, () => {
      if (!isJudged && !isNested) return given;
      const items = given.map(judgeItem);
      // Items that the resolver made promises may be meant to stream one by one.
      if (!this.omits && given.some(isPromise)) return items;
      // Waiting for our own together lets the executor complete the rows without a promise for each.
      const judged = all(items);
      if (isPromise(judged)) holdDuring(judged, given, call.info);
      return this.omits ? andThen(judged, withoutOmitted) : judged;
    });
  }

  #object(object: unknown, isNullable: boolean): unknown {
    const { results } = this.call.plan;
    const type = results?.abstractType;
    if (type) return this.#judgeByType(type, object, isNullable);
    const gate = results?.byValue ? results.byValue.get(object) : results?.gates[0];
    return this.#judge(gate?.coordinate, object, isNullable);
  }

  #judgeByType(type: GraphQLAbstractType, object: unknown, isNullable: boolean): unknown {
    const { call } = this;
    const judged = attempt(
      () => resolveRuntimeType(call, type, object),
      (name) =>
        andThen(this.#judge(name, object, isNullable), (left) => {
          if (left === object) pinRuntimeType(call, object, name);
          return left;
        }),
      toError,
    );
    if (isPromise(judged)) void holdPromises(object, call.info);
    return judged;
  }

  #judge(coordinate: string | undefined, object: unknown, isNullable: boolean): unknown {
    const { call } = this;
    const checkpoint = call.guard.checkpoints.get(coordinate ?? '');
    // No checkpoint means no rule. A name that is no possible type is pinned too, and the executor refuses it.
    const outcome = checkpoint && call.judge(checkpoint, object, NO_ARGS);
    if (outcome === undefined) return this.#obey(object, isNullable, outcome);
    void holdPromises(object, call.info);
    return andThen(outcome, this.#obey.bind(this, object, isNullable));
  }

  /** This is where a denied row is stopped: the executor gets an error or null in its place. */
  #obey(object: unknown, isNullable: boolean, refusal: Refusal): unknown {
    const { call } = this;
    if (!refusal) return call.plan.edgeNode ? this.#edge(object, call.plan.edgeNode) : object;
    // A fault is never left out in silence.
    if (this.omits && !refusal.decision.fault) return OMITTED;
    return refuseObject(call, refusal, isNullable);
  }

  /** An edge goes with its node: its cursor alone would tell that the node is there. */
  #edge(edge: unknown, coordinate: string): MaybePromise<unknown> {
    const nodes = (this.#nodes ??= new ResultJudge(nodeCallOf(this.call, coordinate), true));
    const resolved = resolveNode(nodes.call, edge);
    return isPromise(resolved)
      ? resolved.then(nodes.#node.bind(nodes, edge))
      : nodes.#node(edge, resolved);
  }

  #node(edge: unknown, { refusal, node }: ResolvedNode): MaybePromise<unknown> {
    if (refusal) return refusal.decision.fault ?? OMITTED;
    const left = this.apply(this.call.plan.field.type, node);
    return isPromise(left)
      ? left.then(edgeAfter.bind(undefined, edge, node))
      : edgeAfter(edge, node, left);
  }
}

/** A node's own error is the executor's to report, and leaves its edge in place. */
function edgeAfter(edge: unknown, node: unknown, judged: unknown): unknown {
  if (judged === OMITTED) return OMITTED;
  return judged instanceof Error && judged !== node ? judged : edge;
}

const withoutOmitted = (items: unknown[]): unknown[] => items.filter((item) => item !== OMITTED);
