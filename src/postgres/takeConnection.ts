import { withTimeout } from '../support/maybePromise.js';
import { isObject, toError } from '../support/values.js';

/** The part of a `pg` pool that is used. */
export interface Pool {
  connect(): Promise<{
    query(text: string, values?: unknown[]): Promise<{ rows: unknown[] }>;
    release(destroy?: boolean): void;
    on(event: 'error', listener: () => void): unknown;
    off(event: 'error', listener: () => void): unknown;
  }>;
}

/** Waits for a connection within the time-out. `isShared` says that the pool is the application's. */
export async function takeConnection(
  pool: Pool,
  timeout: number,
  isShared: boolean,
): ReturnType<Pool['connect']> {
  const size = isShared ? sizeIfFull(pool) : undefined;
  const connecting = pool.connect();
  try {
    return await withTimeout(connecting, timeout, 'PostgreSQL');
  } catch (cause) {
    connecting.then(
      (late) => late.release(),
      () => undefined,
    );
    // The second is the pool's own `connectionTimeoutMillis`.
    const isLate = /did not answer in|timeout exceeded/.test(toError(cause).message);
    if (!isLate || size === undefined) throw cause;
    throw new Error(
      `The "pool" is exhausted: none of its connections (max: ${size}) came free in time. ` +
        'Requests that hold one may be waiting for a guard, which needs another. ' +
        'Give the role store a "url", or a pool of its own.',
      { cause },
    );
  }
}

/** Those who already wait get the idle connections first. */
function sizeIfFull(pool: unknown): number | undefined {
  if (!isObject(pool) || !isObject(pool.options)) return undefined;
  const { totalCount, idleCount, waitingCount, options } = pool;
  const max = Number(options.max);
  return Number(totalCount) - Number(idleCount) + Number(waitingCount) >= max ? max : undefined;
}
