import type { Logger } from '../support/Logger.js';
import { detach } from '../support/values.js';
import { shorten } from './stableKey.js';

export interface LogOptions {
  /** In seconds: for how long after an invalidation a loader may still give the old row. */
  readonly replicaLag?: number | undefined;
  /** The one form of a tag whose id can be written in several. */
  readonly spell?: ((tag: string) => string) | undefined;
}

const MAX_TAGS = 100_000;
/** Invalidations that are closer together than this share of the lag count as one, so that few are listed. */
const GRAIN = 1 / 16;

/** Numbers this process's invalidations, to tell whether data read at some number still holds. */
export class InvalidationLog {
  position = 0;
  /** What happened up to this position is forgotten, so anything read before it is in doubt. */
  #floor = 0;
  #recent = new Map<string, number>();
  #older = new Map<string, number>();
  #olderUpTo = 0;
  /** The invalidations that a replica may still lack: the position before them, and their times. */
  readonly #lagging: { before: number; first: number; last: number }[] = [];
  readonly #lag: number;
  readonly spell: (tag: string) => string;

  constructor({ replicaLag = 0, spell = (tag) => tag }: LogOptions = {}) {
    this.#lag = replicaLag * 1000;
    this.spell = spell;
  }

  /** The position that whatever is read from now on is at least as new as. */
  get stamp(): number {
    const lagging = this.#lagging;
    while (lagging[0] && Date.now() - lagging[0].last >= this.#lag) lagging.shift();
    return lagging[0]?.before ?? this.position;
  }

  record(tags: Iterable<string>): void {
    this.#advance();
    for (const tag of tags) {
      if (this.#recent.size >= MAX_TAGS / 2) this.#forgetOlder();
      this.#recent.set(detach(shorten(this.spell(tag))), this.position);
    }
  }

  /** For when invalidations may have been missed. */
  recordEverything(): void {
    this.#advance();
    this.#floor = this.#olderUpTo = this.position;
    this.#recent.clear();
    this.#older.clear();
  }

  /** Whether none of the tags has been invalidated since the log stood at `stamp`. */
  isCurrent(tags: readonly string[], stamp: number): boolean {
    if (stamp === this.position) return true;
    if (stamp < this.#floor) return false;
    for (const tag of tags) {
      const spelt = this.spell(tag);
      // Another process may have shortened a long tag as it was given.
      if (this.#lastOf(spelt) > stamp || (spelt !== tag && this.#lastOf(tag) > stamp)) return false;
    }
    return true;
  }

  #lastOf(tag: string): number {
    const key = shorten(tag);
    return this.#recent.get(key) ?? this.#older.get(key) ?? 0;
  }

  #advance(): void {
    if (this.#lag > 0) {
      const now = Date.now();
      const latest = this.stamp < this.position ? this.#lagging.at(-1) : undefined;
      if (latest && now - latest.first < this.#lag * GRAIN)
        latest.last = Math.max(latest.last, now);
      else this.#lagging.push({ before: this.position, first: now, last: now });
    }
    this.position++;
  }

  #forgetOlder(): void {
    this.#floor = this.#olderUpTo;
    this.#older = this.#recent;
    this.#olderUpTo = this.position;
    this.#recent = new Map();
  }
}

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
