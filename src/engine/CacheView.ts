import { isDeepStrictEqual } from 'node:util';
import {
  CachedDecision,
  CachedRow,
  type CacheEntry,
  type CacheOwner,
  type EntryKey,
  type Variation,
} from '../cache/CacheEntry.js';
import type { SharedCache } from '../cache/SharedCache.js';
import { stableKey } from '../cache/stableKey.js';
import type { AccessState } from '../result/AccessResult.js';
import { type Cacheability, distinct } from '../result/cacheability.js';
import { notify } from '../support/Logger.js';
import { isPromise, type MaybePromise } from '../support/maybePromise.js';
import { quote } from '../support/values.js';
import type { Caller } from './Caller.js';
import type { Entity } from './rows/Entity.js';
import type { RowCopy, Stamps } from './rows/RowLoader.js';
import type { BoundFunction } from './runs/BoundCheck.js';
import type { CheckRun, RunInput } from './runs/CheckRun.js';

const MAX_ID_LENGTH = 512;

/** One caller's way into the cache. It works out their keys, and knows whether they may use it. */
export class CacheView {
  #isCaughtUp: MaybePromise<boolean> | undefined;
  #now: number | undefined = undefined;
  readonly #prefixes = new Map<Variation, string | undefined>();

  constructor(
    private readonly caller: Caller,
    private readonly stamps: Stamps,
    readonly cache: SharedCache,
  ) {
    if (!caller.engine.channel) this.#isCaughtUp = true;
  }

  /** Hears of other processes' invalidations, once, if there may be something to find. */
  catchUp(owner: CacheOwner): Promise<unknown> | undefined {
    if (this.#isCaughtUp === true || !owner.mayBeCached || !this.caller.isOnCurrentPolicy)
      return undefined;
    const { channel, log } = this.caller.engine;
    this.#isCaughtUp ??= channel?.catchUp().then((isCaughtUp) => {
      if (isCaughtUp) this.stamps.stamp = log.stamp;
      return (this.#isCaughtUp = isCaughtUp);
    });
    return isPromise(this.#isCaughtUp) ? this.#isCaughtUp : undefined;
  }

  /** Finds nothing until `catchUp` has succeeded, or for a caller who has an older policy. */
  find(check: BoundFunction, id: string | undefined, input: RunInput): CachedDecision | undefined;
  find(entity: Entity, id: string): CachedRow | undefined;
  find(owner: CacheOwner, id: string | undefined, input?: RunInput): CacheEntry | undefined;
  find(owner: CacheOwner, id = '', input?: RunInput): CacheEntry | undefined {
    if (this.#isCaughtUp !== true || !owner.mayBeCached || !this.caller.isOnCurrentPolicy)
      return undefined;
    for (const variation of owner.variations) {
      const variant = this.#variant(variation, variation.byArgs ? stableKey(input?.args) : '');
      const entry =
        variant === undefined
          ? undefined
          : this.cache.get(id, variant, this.#now ?? this.#readClock());
      if (entry) return entry;
    }
    return undefined;
  }

  /** Counts a hit. False if it has been picked to be made again, and compared. */
  use(hit: CacheEntry): boolean {
    this.cache.use(hit);
    const { verify } = this.caller.engine.cacheOptions;
    return !verify || Math.random() >= verify;
  }

  keepDecision(run: CheckRun): void {
    if (!run.isLasting) return;
    const { cacheability, argsKey, readsArgs, id = '', stamp } = run;
    if (!this.#mayKeep(cacheability, id)) return;
    const variation = run.bound.variation(cacheability.cacheContexts, readsArgs);
    const key =
      variation && this.#keyOf(variation, readsArgs ? argsKey : '', id, cacheability, stamp);
    if (key) this.cache.add(new CachedDecision(key, run));
  }

  keepRow({ variations }: Entity, id: string, { row, cacheability, stamp }: RowCopy): void {
    if (!row || !this.#mayKeep(cacheability, id)) return;
    const key = this.#keyOf(
      variations[0],
      '',
      id,
      cacheability,
      Math.min(stamp, this.stamps.stamp),
    );
    if (key) this.cache.add(new CachedRow(key, row));
  }

  /** Reports and drops a hit that a fresh run or a fresh row contradicts. */
  verify(owner: CacheOwner, hit: CachedDecision | CachedRow, fresh: CheckRun | RowCopy): void {
    const { log, logger, cacheOptions } = this.caller.engine;
    const stateOf = (of: typeof hit | typeof fresh): AccessState =>
      'state' in of ? of.state : of.row ? 'allowed' : 'neutral';
    const [cached, now] = [stateOf(hit), stateOf(fresh)];
    const isRow = 'row' in hit && 'row' in fresh;
    if (isRow ? isDeepStrictEqual(hit.row, fresh.row) : cached === now) return;
    // A write that was invalidated meanwhile explains the difference.
    if (
      !this.caller.isOnCurrentPolicy ||
      !log.isCurrent(hit.tags, Math.min(hit.stamp, fresh.stamp))
    )
      return;

    this.cache.differences++;
    // The write that was missed has outdated every entry with these tags, not this one alone.
    log.record(hit.tags);
    hit.expiresAt = 0;
    const tags = distinct([...hit.tags, ...fresh.cacheability.cacheTags]);
    const check = isRow ? `properties of ${owner.name}` : owner.name;
    const { onDifference } = cacheOptions;
    if (onDifference)
      return notify('onDifference', onDifference, { check, tags, cached, fresh: now }, logger);
    const finding = isRow
      ? `The cached ${check} differ from the row's.`
      : `The check ${quote(check)} was cached as ${cached} but is now ${now}.`;
    logger.warn(`${finding} Did a write forget to invalidate one of ${JSON.stringify(tags)}?`);
  }

  /** Once for all the rows that are judged without a wait between them. It costs as much as a hit. */
  #readClock(): number {
    void Promise.resolve().then(() => (this.#now = undefined));
    return (this.#now = Date.now());
  }

  #mayKeep({ maxAge, cacheContexts }: Cacheability, id: string): boolean {
    const { caller } = this;
    if (maxAge === 0 || id.length > MAX_ID_LENGTH || !caller.isOnCurrentPolicy) return false;
    return cacheContexts.length === 0 || caller.contextValues.areUnchanged(cacheContexts);
  }

  #keyOf(
    variation: Variation,
    argsKey: string | undefined,
    id: string,
    { cacheTags, maxAge }: Cacheability,
    stamp: number,
  ): EntryKey | undefined {
    const variant = this.#variant(variation, argsKey);
    if (variant === undefined) return undefined;
    return {
      id,
      variant,
      cacheTags,
      cacheContexts: variation.contexts,
      maxAge,
      stamp,
      madeAt: this.caller.readAt,
    };
  }

  #variant(variation: Variation, argsKey: string | undefined): string | undefined {
    let prefix = this.#prefixes.get(variation);
    if (prefix === undefined && !this.#prefixes.has(variation)) {
      this.#prefixes.set(variation, (prefix = this.#prefixOf(variation)));
    }
    if (prefix === undefined || argsKey === undefined) return undefined;
    // Joined, since `+` would keep each piece of the key as long as the cache keeps the whole.
    return argsKey === '' ? prefix : [prefix, argsKey].join('');
  }

  /** No key of a value holds a line break, so no two variants run together. */
  #prefixOf({ id, contexts }: Variation): string | undefined {
    const keys = contexts.map((name) => this.caller.contextValues.key(name));
    return keys.includes(undefined) ? undefined : [id, ...keys, ''].join('\n');
  }
}
