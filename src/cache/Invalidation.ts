import type { Logger } from '../support/Logger.js';

/** Carries invalidations between processes. `redisInvalidation` makes one. */
export interface Invalidation {
  /** Must not wait for a connection: start-up does not depend on one. */
  open(log: InvalidationTarget, logger: Logger): InvalidationChannel;
}

export interface InvalidationTarget {
  record(tags: readonly string[]): void;
  recordEverything(): void;
}

export interface InvalidationChannel {
  /** Resolves once every other process's next `catchUp` will see the tags. */
  publish(tags: readonly string[]): Promise<void>;
  /** Records all that was published before this call. False if that cannot be proved. */
  catchUp(): Promise<boolean>;
  close(): Promise<void>;
}
