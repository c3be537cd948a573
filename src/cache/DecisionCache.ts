import { LRUCache } from 'lru-cache';
import { AccessResult, type AccessState } from '../result/AccessResult.js';
import type { Cacheability } from '../result/cacheability.js';
import type { Decision } from './Decision.js';
import type { InvalidationLog } from './InvalidationLog.js';
import { type Keyed, PairIndex } from './PairIndex.js';
import { detach } from './stableKey.js';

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

/** A decision whose key, tags and reason are longer than this takes the room of several. */
const CHARACTERS_PER_SLOT = 256;
const CHARACTERS_PER_TAG = 24;

export class CachedDecision implements Decision {
  readonly allowed: boolean;
  readonly cached = true;
  readonly fault = undefined;

  constructor(
    readonly id: string,
    /** Everything besides the entity that the decision is for. */
    readonly variant: string,
    readonly state: AccessState,
    private readonly reason: string | undefined,
    readonly tags: readonly string[],
    private readonly contexts: readonly string[],
    readonly madeAt: number,
    public expiresAt: number,
    /** The last position of the log at which this is known to have held. */
    public stamp: number,
  ) {
    this.allowed = state === 'allowed';
  }

  toResult(): AccessResult {
    const left = Math.max(0, Math.ceil((this.expiresAt - Date.now()) / 1000));
    return AccessResult.of(this.state, this.reason, {
      cacheTags: this.tags,
      cacheContexts: this.contexts,
      maxAge: Math.min(left, (this.expiresAt - this.madeAt) / 1000),
    });
  }
}

/** Decisions that outlive their operation. */
export class DecisionCache {
  hits = 0;
  misses = 0;
  differences = 0;
  #evictions = 0;
  readonly #index = new PairIndex<CachedDecision>();
  readonly #decisions: LRUCache<CachedDecision, true>;

  constructor(
    private readonly log: InvalidationLog,
    max: number,
  ) {
    this.#decisions = new LRUCache({
      maxSize: max,
      onInsert: (_held, decision) => this.#index.add(decision),
      dispose: (_held, decision, why) => {
        this.#index.delete(decision);
        if (why === 'evict') this.#evictions++;
      },
    });
  }

  get(id: string, variant: string): CachedDecision | undefined {
    const decision = this.#index.get(id, variant);
    if (!decision) return undefined;
    const now = Date.now();
    // A clock that was set back must not lengthen a decision's life.
    const isYoung = now < decision.expiresAt && now >= decision.madeAt;
    if (isYoung && this.log.isCurrent(decision.tags, decision.stamp)) {
      decision.stamp = this.log.position;
      // Marks it as recently used.
      this.#decisions.get(decision);
      return decision;
    }
    this.#decisions.delete(decision);
    return undefined;
  }

  /** `stamp` and `madeAt` are the log's position and the time before any of its data was read. */
  set(
    key: Keyed,
    outcome: Pick<AccessResult, 'state' | 'reason'>,
    result: Cacheability,
    contexts: readonly string[],
    stamp: number,
    madeAt: number,
  ): void {
    if (!this.log.isCurrent(result.cacheTags, stamp)) return;
    const [id, variant, tags] = [detach(key.id), detach(key.variant), result.cacheTags.map(detach)];
    const reason = outcome.reason && detach(outcome.reason);
    let characters = key.id.length + key.variant.length + (reason?.length ?? 0);
    for (const tag of tags) characters += tag.length + CHARACTERS_PER_TAG;
    const expiresAt = madeAt + result.maxAge * 1000;
    const older = this.#index.get(key.id, key.variant);
    if (older) this.#decisions.delete(older);
    const decision = new CachedDecision(
      id,
      variant,
      outcome.state,
      reason,
      tags,
      contexts,
      madeAt,
      expiresAt,
      stamp,
    );
    this.#decisions.set(decision, true, { size: Math.ceil(characters / CHARACTERS_PER_SLOT) });
  }

  clear(): void {
    this.#decisions.clear();
  }

  stats(): CacheStats {
    const { hits, misses, differences } = this;
    return { hits, misses, size: this.#decisions.size, evictions: this.#evictions, differences };
  }
}
