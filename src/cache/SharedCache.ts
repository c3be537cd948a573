import type { CacheEntry } from './CacheEntry.js';
import type { InvalidationLog } from './InvalidationLog.js';

export interface CacheStats {
  readonly hits: number;
  readonly misses: number;
  /** The number of decisions held. */
  readonly size: number;
  /** Decisions dropped to make room. */
  readonly evictions: number;
  /** Hits that `verify` found to be wrong. */
  readonly differences: number;
}

/** The decisions and copies of rows that all operations share. The least recently used go first. */
export class SharedCache {
  hits = 0;
  misses = 0;
  differences = 0;
  #evictions = 0;
  #size = 0;
  #slots = 0;
  // Joining the two keys would cost more than the rest of a hit. Most ids have one variant, and
  // need no Map of their own.
  #byId = new Map<string, CacheEntry | Map<string, CacheEntry>>();
  #oldest: CacheEntry | undefined = undefined;
  #newest: CacheEntry | undefined = undefined;

  constructor(
    private readonly log: InvalidationLog,
    private readonly maxSlots: number,
  ) {}

  get(id: string, variant: string, now: number): CacheEntry | undefined {
    const entry = this.#find(id, variant);
    if (!entry) return undefined;
    // A clock that was set back must not lengthen an entry's life.
    const isYoung = now < entry.expiresAt && now >= entry.madeAt;
    if (isYoung && this.log.isCurrent(entry.tags, entry.stamp)) {
      entry.stamp = this.log.position;
      return entry;
    }
    this.#delete(entry);
    return undefined;
  }

  /** Counts a hit, and keeps the entry from being the next to go. */
  use(entry: CacheEntry): void {
    this.hits++;
    this.#unlink(entry);
    this.#link(entry);
  }

  add(entry: CacheEntry): void {
    const { id, variant, slots } = entry;
    // An invalidation wins over a check that was already running.
    if (!this.log.isCurrent(entry.tags, entry.stamp)) return;
    const earlier = this.#find(id, variant);
    if (earlier) this.#delete(earlier);
    if (slots > this.maxSlots) return;
    while (this.#oldest && this.#slots + slots > this.maxSlots) {
      this.#delete(this.#oldest);
      this.#evictions++;
    }
    const others = this.#byId.get(id);
    if (others instanceof Map) others.set(variant, entry);
    else
      this.#byId.set(
        id,
        others
          ? new Map([
              [others.variant, others],
              [variant, entry],
            ])
          : entry,
      );
    this.#link(entry);
    this.#slots += slots;
    this.#size++;
  }

  clear(): void {
    // V8 links a cleared Map's old table to its new one, which keeps the values to come alive longer.
    this.#byId = new Map();
    // An operation that still holds one entry would keep all that it is linked to.
    while (this.#oldest) this.#unlink(this.#oldest);
    this.#size = this.#slots = 0;
  }

  stats(): CacheStats {
    const { hits, misses, differences } = this;
    return { hits, misses, size: this.#size, evictions: this.#evictions, differences };
  }

  #find(id: string, variant: string): CacheEntry | undefined {
    const found = this.#byId.get(id);
    if (found instanceof Map) return found.get(variant);
    return found?.variant === variant ? found : undefined;
  }

  #delete(entry: CacheEntry): void {
    const found = this.#byId.get(entry.id);
    if (found instanceof Map) found.delete(entry.variant);
    if (!(found instanceof Map) || found.size === 0) this.#byId.delete(entry.id);
    this.#unlink(entry);
    this.#slots -= entry.slots;
    this.#size--;
  }

  #link(entry: CacheEntry): void {
    entry.older = this.#newest;
    if (this.#newest) this.#newest.newer = entry;
    else this.#oldest = entry;
    this.#newest = entry;
  }

  #unlink(entry: CacheEntry): void {
    const { older, newer } = entry;
    if (older) older.newer = newer;
    else this.#oldest = newer;
    if (newer) newer.older = older;
    else this.#newest = older;
    entry.older = entry.newer = undefined;
  }
}
