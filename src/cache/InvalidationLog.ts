import { detach } from '../support/detach.js';
import { shorten } from './stableKey.js';

/** Numbers this process's invalidations, to tell whether data read at some number still holds. */
export class InvalidationLog {
  #position = 0;
  /** What happened up to this position is forgotten, so anything read before it is in doubt. */
  #floor = 0;
  #recent = new Map<string, number>();
  #older = new Map<string, number>();
  #olderUpTo = 0;

  constructor(private readonly maxTags: number = 100_000) {}

  get position(): number {
    return this.#position;
  }

  record(tags: Iterable<string>): void {
    this.#position++;
    for (const tag of tags) {
      if (this.#recent.size >= this.maxTags / 2) this.#forgetOlder();
      this.#recent.set(detach(shorten(tag)), this.#position);
    }
  }

  /** For when invalidations may have been missed. */
  recordEverything(): void {
    this.#floor = this.#olderUpTo = ++this.#position;
    this.#recent.clear();
    this.#older.clear();
  }

  /** Whether none of the tags has been invalidated since the log stood at `stamp`. */
  isCurrent(tags: readonly string[], stamp: number): boolean {
    if (stamp === this.#position) return true;
    if (stamp < this.#floor) return false;
    for (const tag of tags) {
      const key = shorten(tag);
      if ((this.#recent.get(key) ?? this.#older.get(key) ?? 0) > stamp) return false;
    }
    return true;
  }

  #forgetOlder(): void {
    this.#floor = this.#olderUpTo;
    this.#older = this.#recent;
    this.#olderUpTo = this.#position;
    this.#recent = new Map();
  }
}
