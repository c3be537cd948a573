import type { AccessState, OwnError } from '../result/AccessResult.js';
import type { Cacheability, Dependency } from '../result/cacheability.js';
import type { Decision } from '../rules/Verdict.js';
import { detach } from '../support/values.js';

/** An entry whose key, tags and content are longer than this takes the room of several. */
const CHARACTERS_PER_SLOT = 256;
const CHARACTERS_PER_TAG = 24;
const CHARACTERS_PER_PROPERTY = 16;

/** One way in which entries have been seen to vary. */
export interface Variation {
  /** Unique across checks and entities: it starts each variant. */
  readonly id: number;
  readonly contexts: readonly string[];
  readonly byArgs: boolean;
}

/** A check, whose entries are decisions, or an entity, whose entries are copies of its rows. */
export interface CacheOwner {
  readonly name: string;
  readonly mayBeCached: boolean;
  readonly variations: readonly Variation[];
}

let lastVariationId = 0;

export function newVariation(contexts: readonly string[], byArgs: boolean): Variation {
  return { id: ++lastVariationId, contexts, byArgs };
}

/** Where an entry is kept, and what it depends on. */
export interface EntryKey extends Cacheability {
  readonly id: string;
  /** Everything besides the entity's id that it is for. */
  readonly variant: string;
  /** The log's position and the time before any of its data was read. */
  readonly stamp: number;
  readonly madeAt: number;
}

/** Something that outlives its operation. */
export abstract class CacheEntry implements Dependency {
  readonly id: string;
  readonly variant: string;
  readonly tags: readonly string[];
  readonly contexts: readonly string[];
  readonly madeAt: number;
  expiresAt: number;
  /** The last position of the log at which this is known to have held. */
  stamp: number;
  readonly slots: number;
  // The order of use is kept here: an LRU cache would index each entry a second time, which costs
  // as much as the rest of storing it.
  older: CacheEntry | undefined = undefined;
  newer: CacheEntry | undefined = undefined;

  constructor(key: EntryKey, characters: number) {
    this.id = detach(key.id);
    this.variant = key.variant;
    this.tags = key.cacheTags.map(detach);
    this.contexts = key.cacheContexts;
    this.madeAt = key.madeAt;
    this.expiresAt = key.madeAt + key.maxAge * 1000;
    this.stamp = key.stamp;
    characters += key.id.length + key.variant.length;
    for (const tag of key.cacheTags) characters += tag.length + CHARACTERS_PER_TAG;
    this.slots = Math.ceil(characters / CHARACTERS_PER_SLOT);
  }

  get cacheability(): Cacheability {
    const left = Math.max(0, Math.ceil((this.expiresAt - Date.now()) / 1000));
    const maxAge = Math.min(left, (this.expiresAt - this.madeAt) / 1000);
    return { cacheTags: this.tags, cacheContexts: this.contexts, maxAge };
  }
}

/** What a check that is a function decided. */
export class CachedDecision extends CacheEntry implements Decision {
  readonly cached = true;
  readonly fault = undefined;
  readonly state: AccessState;
  readonly reason: string | undefined;
  readonly error: OwnError | undefined;

  constructor(key: EntryKey, { state, reason, error }: Decision) {
    super(key, (reason?.length ?? 0) + (error ? error.code.length + error.message.length : 0));
    this.state = state;
    this.reason = reason && detach(reason);
    this.error =
      error && Object.freeze({ code: detach(error.code), message: detach(error.message) });
  }
}

/** A copy of a row's declared properties. It holds nothing of any account, so all callers share it. */
export class CachedRow extends CacheEntry {
  readonly row: object;

  constructor(key: EntryKey, row: object) {
    let characters = 0;
    for (const value of Object.values(row))
      characters += (typeof value === 'string' ? value.length : 0) + CHARACTERS_PER_PROPERTY;
    super(key, characters);
    this.row = row;
  }
}
