import type { MaybePromise } from '../../support/maybePromise.js';

/** Stands for a value that `@omitDenied` leaves out. */
export const OMITTED = Symbol('omitted');

/**
 * Maps each value and skips the omitted. `map` may call `close` to make its value the last.
 *
 * An async generator would not do: it holds `return()` back while it waits for a value, so a quiet
 * source would stay open after its subscriber had gone.
 */
export function mapAsyncIterable(
  source: AsyncIterable<unknown>,
  map: (value: unknown, close: () => Promise<void>) => MaybePromise<unknown>,
  /** Gets a value that arrives after the end. */
  drop?: (value: unknown) => unknown,
): AsyncIterableIterator<unknown> {
  const iterator = source[Symbol.asyncIterator]();
  const DONE = { done: true, value: undefined } as const;
  let isClosed = false;

  async function close(): Promise<void> {
    if (isClosed) return;
    isClosed = true;
    await iterator.return?.();
  }

  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    async next() {
      while (!isClosed) {
        const step = await iterator.next();
        if (!step.done && isClosed) drop?.(step.value);
        if (step.done || isClosed) break;
        const value = await map(step.value, close);
        if (value !== OMITTED) return { done: false, value };
      }
      return DONE;
    },
    async return() {
      await close();
      return DONE;
    },
    async throw(error) {
      await close();
      throw error;
    },
  };
}
