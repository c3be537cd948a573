import {
  getNullableType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  isListType,
} from 'graphql';
import { all, andThen, type MaybePromise, orError } from '../../support/maybePromise.js';
import { isAsyncIterable, isIterable, toError } from '../../support/values.js';
import { holdPromises } from './holdPromises.js';

/**
 * Waits until a mutation has written all that it is going to. A resolver that returns
 * `ids.map(async ...)`, or a generator, has returned before its writes are done.
 *
 * A promise in a payload may be a write too, or a slow read that the client has deferred. So it
 * is waited for only if `awaitsPayload`: when something is to be invalidated afterwards.
 */
export function settleResult(
  result: unknown,
  info: GraphQLResolveInfo,
  awaitsPayload: boolean,
): MaybePromise<unknown> {
  const settle = (given: unknown, type: GraphQLOutputType): unknown =>
    andThen(given, (value) => {
      const listType = getNullableType(type);
      if (isListType(listType)) {
        // An item that failed becomes its error, which the executor reports at that item.
        const settleItem = (item: unknown): unknown => orError(() => settle(item, listType.ofType));
        if (isIterable(value)) return all(Array.from(value, settleItem));
        if (isAsyncIterable(value)) return drain(value, settleItem);
      }
      const held = holdPromises(value, info);
      return held && awaitsPayload ? held.then(() => value) : value;
    });
  return settle(result, info.returnType);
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
