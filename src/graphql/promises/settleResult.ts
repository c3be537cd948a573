import {
  getNullableType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  isListType,
} from 'graphql';
import { all, andThen, attempt, type MaybePromise } from '../../support/maybePromise.js';
import { isAsyncIterable, isIterable, toError } from '../../support/values.js';
import { holdPromises } from './holdPromises.js';

/**
 * Waits until a mutation has written all that it is going to. A resolver that returns
 * `ids.map(async ...)`, or a generator, has returned before its writes are done.
 */
export function settleResult(result: unknown, info: GraphQLResolveInfo): MaybePromise<unknown> {
  return settle(result, info.returnType, info);
}

function settle(result: unknown, type: GraphQLOutputType, info: GraphQLResolveInfo): unknown {
  const listType = getNullableType(type);
  return andThen(result, (value) => {
    if (isListType(listType)) {
      // An item that failed becomes its error, which the executor reports at that item.
      const settleItem = (item: unknown): unknown =>
        attempt(
          () => settle(item, listType.ofType, info),
          (done) => done,
          toError,
        );
      if (isIterable(value)) return all(Array.from(value, settleItem));
      if (isAsyncIterable(value)) return drain(value, settleItem);
    }
    return andThen(holdPromises(value, info), () => value);
  });
}

async function drain(
  source: AsyncIterable<unknown>,
  settleItem: (item: unknown) => unknown,
): Promise<unknown[]> {
  const items: unknown[] = [];
  try {
    for await (const item of source) items.push(settleItem(item));
  } catch (error) {
    items.push(toError(error));
  }
  return all(items);
}
