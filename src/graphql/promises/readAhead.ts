import {
  getDirectiveValues,
  getNullableType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  isListType,
} from 'graphql';
import { andThen, attempt } from '../../support/maybePromise.js';
import { isAsyncIterable, isIterable, orNothing, toError } from '../../support/values.js';
import { abortSignalOf } from '../compat.js';
import { hasNonNullItems } from '../plan/nullability.js';
import { holdPromises } from './holdPromises.js';

/**
 * Keeps an async iterable of non-null items from ending the process on graphql 17, which leaves an
 * item's rejection unhandled while it waits for the next item. This does that waiting beforehand,
 * for all the items that are not streamed.
 */
export function readAhead(list: unknown, info: GraphQLResolveInfo): unknown {
  return read(list, info.returnType, info, initialCountOf(info));
}

function read(
  list: unknown,
  type: GraphQLOutputType,
  info: GraphQLResolveInfo,
  count: number,
): unknown {
  const listType = getNullableType(type);
  if (!isListType(listType) || !hasNonNullItems(listType)) return list;
  const { ofType } = listType;
  const open = (item: unknown): unknown =>
    hasNonNullItems(ofType)
      ? attempt(
          () => andThen(item, (inner) => read(inner, ofType, info, Infinity)),
          (done) => done,
          toError,
        )
      : item;
  if (isIterable(list)) return hasNonNullItems(ofType) ? Array.from(list, open) : list;
  return isAsyncIterable(list) ? buffer(list[Symbol.asyncIterator](), count, open, info) : list;
}

async function buffer(
  source: AsyncIterator<unknown>,
  count: number,
  open: (item: unknown) => unknown,
  info: GraphQLResolveInfo,
): Promise<unknown> {
  const items: unknown[] = [];
  while (items.length < count && !abortSignalOf(info)?.aborted) {
    const step = await source.next();
    if (step.done) return items;
    items.push(open(step.value));
    void holdPromises(step.value, info);
  }
  const first = items.values();
  const rest: AsyncIterableIterator<unknown> = {
    [Symbol.asyncIterator]: () => rest,
    async next() {
      const step = first.next();
      return step.done ? source.next() : step;
    },
    return: async (value) => (await source.return?.(value)) ?? { value, done: true },
  };
  if (!abortSignalOf(info)?.aborted) return rest;
  await source.return?.();
  return items;
}

function initialCountOf({
  schema,
  fieldNodes: [node],
  variableValues,
}: GraphQLResolveInfo): number {
  const directive = schema.getDirective('stream');
  const stream =
    directive && node && orNothing(() => getDirectiveValues(directive, node, variableValues));
  return stream && stream.if !== false ? Number(stream.initialCount ?? 0) : Infinity;
}
