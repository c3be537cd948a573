import { toError } from './values.js';

export type MaybePromise<T> = T | Promise<T>;

/** True for any thenable, as executors see it. */
export function isPromise<T>(value: T | PromiseLike<T>): value is Promise<T> {
  // Looking for `then` on a boolean or a string is as slow as on an object.
  const mayBe = typeof value === 'object' ? value !== null : typeof value === 'function';
  return mayBe && typeof (value as PromiseLike<T>).then === 'function';
}

/** Continues at once unless `value` is a promise. */
export function andThen<T, R>(
  value: T | PromiseLike<T>,
  next: (value: T) => MaybePromise<R>,
): MaybePromise<R> {
  return isPromise(value) ? Promise.resolve(value).then(next) : next(value as T);
}

/** `try`/`catch` for work that may or may not be async. What `next` throws is not caught. */
export function attempt<T, R>(
  work: () => T | PromiseLike<T>,
  next: (value: T) => MaybePromise<R>,
  recover: (error: unknown) => MaybePromise<R>,
): MaybePromise<R> {
  let value: T | PromiseLike<T>;
  try {
    value = work();
  } catch (error) {
    return recover(error);
  }
  return isPromise(value) ? Promise.resolve(value).then(next, recover) : next(value as T);
}

/** Unlike `Promise.all`, makes no promise of a value that is none. */
export function all<T>(values: MaybePromise<T>[]): MaybePromise<T[]> {
  const [pending, at]: [Promise<T>[], number[]] = [[], []];
  for (let index = 0; index < values.length; index++) {
    const value = values[index] as MaybePromise<T>;
    if (!isPromise(value)) continue;
    pending.push(value);
    at.push(index);
  }
  if (pending.length === 0) return values as T[];
  return Promise.all(pending).then((settled) => {
    const done = values.slice() as T[];
    at.forEach((index, nth) => (done[index] = settled[nth] as T));
    return done;
  });
}

/** Rejects if `work` has not settled in time. The work itself goes on. */
export function withTimeout<T>(work: Promise<T>, ms: number, what: string): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`${what} did not answer in ${ms} ms.`)), ms);
    const stop = (): void => clearTimeout(timer);
    work.then(stop, stop);
    work.then(resolve, reject);
  });
}

/** Keeps a rejection from ending the process if nobody asks for it. Whoever does ask still gets it. */
export function mayGoUnawaited<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => undefined);
  return promise;
}

/** What the work gives, or else its error. It never throws or rejects. */
export function orError(work: () => unknown): unknown {
  return attempt(work, (value) => value, toError);
}

/** A promise that knows whether anyone has asked for its value, by `await` or by `then`, and whether it has one. */
export class WatchedPromise<T> extends Promise<T> {
  isAwaited = false;
  isPending = true;

  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  /** Its rejection does not end the process, even if nobody asks. */
  static of<T>(source: Promise<T>): WatchedPromise<T> {
    const watched = new WatchedPromise<T>((resolve, reject) => void source.then(resolve, reject));
    const settle = (): unknown => (watched.isPending = false);
    watched.then(settle, settle);
    watched.isAwaited = false;
    return watched;
  }

  override then<Kept = T, Failed = never>(
    onKept?: ((value: T) => Kept | PromiseLike<Kept>) | null,
    onFailed?: ((reason: unknown) => Failed | PromiseLike<Failed>) | null,
  ): Promise<Kept | Failed> {
    this.isAwaited = true;
    return super.then(onKept, onFailed);
  }
}
