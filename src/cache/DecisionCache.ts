import { AccessResult, type AccessState } from '../result/AccessResult.js';
import type { Cacheability } from '../result/cacheability.js';
import type { OwnError } from '../result/OwnError.js';
import { detach, detachAll } from '../support/detach.js';
import type { Decision } from './Decision.js';
import type { InvalidationLog } from './InvalidationLog.js';
import { PairIndex } from './PairIndex.js';
import { type Linked, RecencyList } from './RecencyList.js';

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

/** A decision whose key, tags, reason and value are longer than this takes the room of several. */
const CHARACTERS_PER_SLOT = 256;
const CHARACTERS_PER_TAG = 24;
const CHARACTERS_PER_PROPERTY = 16;
const NOTHING = {};

export class CachedDecision implements Decision, Linked<CachedDecision> {
  readonly allowed: boolean;
  readonly cached = true;
  readonly fault = undefined;
  older: CachedDecision | undefined = undefined;
  newer: CachedDecision | undefined = undefined;

  constructor(
    readonly id: string,
    /** Everything besides the entity that the decision is for. */
    readonly variant: string,
    readonly state: AccessState,
    readonly reason: string | undefined,
    readonly error: OwnError | undefined,
    readonly value: unknown,
    readonly tags: readonly string[],
    private readonly contexts: readonly string[],
    readonly madeAt: number,
    public expiresAt: number,
    /** The last position of the log at which this is known to have held. */
    public stamp: number,
  ) {
    this.allowed = state === 'allowed';
  }

  get slots(): number {
    let characters = this.id.length + this.variant.length + (this.reason?.length ?? 0);
    if (this.error) characters += this.error.code.length + this.error.message.length;
    for (const tag of this.tags) characters += tag.length + CHARACTERS_PER_TAG;
    for (const each of Object.values(this.value ?? NOTHING)) {
      characters += (typeof each === 'string' ? each.length : 0) + CHARACTERS_PER_PROPERTY;
    }
    return Math.ceil(characters / CHARACTERS_PER_SLOT);
  }

  isYoungAt(now: number): boolean {
    // A clock that was set back must not lengthen a decision's life.
    return now < this.expiresAt && now >= this.madeAt;
  }

  toResult(): AccessResult {
    const left = Math.max(0, Math.ceil((this.expiresAt - Date.now()) / 1000));
    return AccessResult.of(
      this.state,
      this.reason,
      {
        cacheTags: this.tags,
        cacheContexts: this.contexts,
        maxAge: Math.min(left, (this.expiresAt - this.madeAt) / 1000),
      },
      this.error,
    );
  }
}

/** Decisions that outlive their operation. */
export class DecisionCache {
  hits = 0;
  misses = 0;
  differences = 0;
  #evictions = 0;
  #size = 0;
  #slots = 0;
  readonly #index = new PairIndex<CachedDecision>();
  readonly #byUse = new RecencyList<CachedDecision>();

  constructor(
    private readonly log: InvalidationLog,
    private readonly maxSlots: number,
  ) {}

  get(id: string, variant: string, now: number): CachedDecision | undefined {
    const decision = this.#index.get(id, variant);
    if (!decision) return undefined;
    if (decision.isYoungAt(now) && this.log.isCurrent(decision.tags, decision.stamp)) {
      decision.stamp = this.log.position;
      return decision;
    }
    this.#delete(decision);
    return undefined;
  }

  /** Counts a hit, and keeps the decision from being the next to go. */
  use(decision: CachedDecision): void {
    this.hits++;
    this.#byUse.remove(decision);
    this.#byUse.add(decision);
  }

  /** `stamp` and `madeAt` are the log's position and the time before any of its data was read. */
  set(
    id: string,
    variant: string,
    { state, reason, error, value }: Pick<Decision, 'state' | 'reason' | 'error' | 'value'>,
    result: Cacheability,
    contexts: readonly string[],
    stamp: number,
    madeAt: number,
  ): void {
    if (!this.log.isCurrent(result.cacheTags, stamp)) return;
    const earlier = this.#index.get(id, variant);
    if (earlier) this.#delete(earlier);
    const decision = new CachedDecision(
      detach(id),
      variant,
      state,
      reason && detach(reason),
      error && Object.freeze({ code: detach(error.code), message: detach(error.message) }),
      value,
      detachAll(result.cacheTags),
      contexts,
      madeAt,
      madeAt + result.maxAge * 1000,
      stamp,
    );
    const { slots } = decision;
    if (slots > this.maxSlots) return;
    while (this.#byUse.oldest && this.#slots + slots > this.maxSlots) {
      this.#delete(this.#byUse.oldest);
      this.#evictions++;
    }
    this.#index.add(decision);
    this.#byUse.add(decision);
    this.#slots += slots;
    this.#size++;
  }

  clear(): void {
    this.#index.clear();
    this.#byUse.clear();
    this.#size = this.#slots = 0;
  }

  stats(): CacheStats {
    const { hits, misses, differences } = this;
    return { hits, misses, size: this.#size, evictions: this.#evictions, differences };
  }

  #delete(decision: CachedDecision): void {
    this.#index.delete(decision);
    this.#byUse.remove(decision);
    this.#slots -= decision.slots;
    this.#size--;
  }
}
