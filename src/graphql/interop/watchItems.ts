import {
  getDirectiveValues,
  getNullableType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  isListType,
} from 'graphql';
import { andThen, isPromise, orError } from '../../support/maybePromise.js';
import { isAsyncIterable, isIterable, orNothing } from '../../support/values.js';
import { abortSignalOf, executorOf } from '../compat.js';
import { hasNonNullItems } from '../plan/schemaParts.js';
import { holdPromises } from './holdPromises.js';

type Step = (value: unknown) => unknown;

const same: Step = (value) => value;

/**
 * Keeps a list of non-null items, which have been judged already, from ending the process.
 *
 * When one item fails at once, graphql-js 16 and Yoga give the list up, and drop the promises that
 * they made for the items before it. If one of those then fails too, nothing handles its rejection.
 * A denial can be either failure, so they get each item as an `Item`. graphql 17 needs `readAhead`.
 * The result is fit only for an executor, and not for another tool's wrapper.
 */
export function watchItems(list: unknown, info: GraphQLResolveInfo): unknown {
  return executorOf(info) === 'jit' ? list : watch(list, info.returnType, info);
}

function watch(list: unknown, type: GraphQLOutputType, info: GraphQLResolveInfo): unknown {
  const listType = getNullableType(type);
  if (!isListType(listType)) return list;
  const watchInner: Step = (inner) => watch(inner, listType.ofType, info);
  const open: Step = hasNonNullItems(listType.ofType)
    ? (item) => orError(() => andThen(item, watchInner))
    : same;
  const is17 = executorOf(info) === 'js 17';
  if (isIterable(list)) {
    if (is17) return open === same ? list : Array.from(list, open);
    const rows = [...list];
    // The executor never reaches the rows after one that fails at once.
    const abandon = (): unknown => holdPromises(rows, info);
    return rows.map((row) => new Item(row, open, abandon));
  }
  if (!isAsyncIterable(list)) return list;
  const source = list[Symbol.asyncIterator]();
  let unstreamed = type === info.returnType ? initialCountOf(info) : Infinity;
  if (is17) return readAhead(source, unstreamed, open, info);
  // Yoga completes a streamed value as it comes, thenable or not, and handles its rejection itself.
  return mapSteps(source, (row) => (unstreamed-- > 0 ? new Item(row, open) : open(row)));
}

/** The executor passes `then` the function that completes the item, so `Item` sees that promise. */
class Item {
  static {
    // An executor that took this for the row would run the row's resolvers on it, even if the row was
    // denied. Each throws an `Error` instead. Unlike `extends`, this captures no stack for each row.
    Object.setPrototypeOf(this.prototype, new Error('The executor did not await a list item.'));
  }

  readonly #value: unknown;
  readonly #open: Step;
  readonly #abandon: (() => unknown) | undefined;

  constructor(value: unknown, open: Step, abandon?: () => unknown) {
    this.#value = value;
    this.#open = open;
    this.#abandon = abandon;
  }

  /** Completes a plain value at once, so that a synchronous operation stays synchronous. */
  then(complete: Step, fail?: Step): unknown {
    // `await` and `Promise.all` pass two functions, and get an ordinary promise's behaviour.
    if (fail) return Promise.resolve(this.#value).then(complete, fail);
    try {
      const completion = andThen(this.#open(this.#value), complete);
      return isPromise(completion) ? handled(completion) : completion;
    } catch (error) {
      this.#abandon?.();
      throw error;
    }
  }
}

/** The executor calls `then` once more, and the promise that it gets is the one that it may drop. */
function handled(completion: Promise<unknown>): { then(pass?: Step, fail?: Step): unknown } {
  return {
    then(pass, fail) {
      const kept = Promise.resolve(completion).then(pass, fail);
      kept.catch(() => undefined);
      return kept;
    },
  };
}

/** graphql 17 leaves an item's rejection unhandled while it waits for the next. This waits first. */
async function readAhead(
  source: AsyncIterator<unknown>,
  count: number,
  open: Step,
  info: GraphQLResolveInfo,
): Promise<unknown> {
  const items: unknown[] = [];
  while (!abortSignalOf(info)?.aborted) {
    if (items.length >= count) return mapSteps(source, open, items.values());
    const step = await source.next();
    if (step.done) return items;
    items.push(open(step.value));
    void holdPromises(step.value, info);
  }
  await source.return?.();
  return items;
}

/** Gives the values of `first`, and then maps those of `source`. It awaits none of them. */
function mapSteps(
  source: AsyncIterator<unknown>,
  map: Step,
  first?: Iterator<unknown>,
): AsyncIterableIterator<unknown> {
  const mapped: AsyncIterableIterator<unknown> = {
    [Symbol.asyncIterator]: () => mapped,
    async next() {
      const ready = first?.next();
      if (ready && !ready.done) return ready;
      const step = await source.next();
      return step.done ? step : { value: map(step.value), done: false };
    },
    return: async (value) => (await source.return?.(value)) ?? { value, done: true },
  };
  return mapped;
}

function initialCountOf({ schema, fieldNodes, variableValues }: GraphQLResolveInfo): number {
  const [directive, node] = [schema.getDirective('stream'), fieldNodes[0]];
  const stream =
    directive && node && orNothing(() => getDirectiveValues(directive, node, variableValues));
  return stream && stream.if !== false ? Number(stream.initialCount ?? 0) : Infinity;
}
