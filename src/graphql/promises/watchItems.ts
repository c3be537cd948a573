import {
  getNullableType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  isListType,
} from 'graphql';
import { isPromise } from '../../support/maybePromise.js';
import { isAsyncIterable, isIterable } from '../../support/values.js';
import { executorOf } from '../compat.js';
import { hasNonNullItems } from '../plan/nullability.js';
import { holdPromises } from './holdPromises.js';
import { readAhead } from './readAhead.js';

type Step = (value: unknown) => unknown;

/**
 * Keeps a list of non-null items from ending the process.
 *
 * When one item fails at once, graphql-js 16 and Yoga give the list up, and drop the promises that
 * they made for the items before it. If one of those then fails too, nothing handles its rejection.
 * A denial can be either failure, so each item is handed over as a thenable. The executor passes
 * `then` the function that completes the item, which lets `Item` see that promise and handle it.
 * So the result is fit only for an executor, and not for another tool's wrapper.
 */
export function watchItems(list: unknown, info: GraphQLResolveInfo): unknown {
  const executor = executorOf(info);
  if (executor === 'jit') return list;
  return executor === 'js 17' ? readAhead(list, info) : watch(list, info.returnType, info);
}

function watch(list: unknown, type: GraphQLOutputType, info: GraphQLResolveInfo): unknown {
  const listType = getNullableType(type);
  if (!isListType(listType)) return list;
  const { ofType } = listType;
  const open: Step = hasNonNullItems(ofType) ? (item) => watch(item, ofType, info) : (item) => item;
  if (isIterable(list)) {
    const rows = [...list];
    // The executor never reaches the rows after one that fails at once.
    const abandon = (): unknown => holdPromises(rows, info);
    return rows.map((row) => new Item(row, open, abandon));
  }
  if (!isAsyncIterable(list)) return list;
  const source = list[Symbol.asyncIterator]();
  const watched: AsyncIterableIterator<unknown> = {
    [Symbol.asyncIterator]: () => watched,
    async next() {
      const step = await source.next();
      return step.done ? step : { value: new Item(step.value, open), done: false };
    },
    return: async (value) => (await source.return?.(value)) ?? { value, done: true },
  };
  return watched;
}

class Item {
  constructor(
    private readonly value: unknown,
    private readonly open: Step,
    private readonly abandon?: () => unknown,
  ) {}

  /** Completes a plain value at once, so that a synchronous operation stays synchronous. */
  then(complete: Step, fail?: Step): unknown {
    const { value, open } = this;
    // `await` and `Promise.all` pass two functions, and get an ordinary promise's behaviour.
    if (fail) return Promise.resolve(value).then(complete, fail);
    if (isPromise(value)) return handled(Promise.resolve(value).then(open).then(complete));
    try {
      const completion = complete(open(value));
      return isPromise(completion) ? handled(completion) : completion;
    } catch (error) {
      this.abandon?.();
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
