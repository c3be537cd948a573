import type { CachedDecision, DecisionCache } from '../cache/DecisionCache.js';
import { stableKey } from '../cache/stableKey.js';
import type { Cacheability } from '../result/cacheability.js';
import { notify } from '../support/Logger.js';
import { isPromise, type MaybePromise } from '../support/maybePromise.js';
import { quote } from '../support/values.js';
import type { BoundCheck, Variation } from './BoundCheck.js';
import type { CheckRun } from './CheckRun.js';
import type { Operation } from './Operation.js';

const MAX_ID_LENGTH = 512;

/** The id at a place in a list. Nothing ends the list. */
export type IdAt = (index: number) => string | undefined;

/** A run, and what it said when it settled. */
interface Storable {
  readonly run: CheckRun;
  readonly outcome: CheckRun['outcome'];
  readonly result: Cacheability;
}

/** One operation's way into the decisions that all operations share. */
export class SharedDecisions {
  #isCaughtUp: MaybePromise<boolean> | undefined;
  #held: Storable[] | undefined;
  readonly #prefixes = new Map<Variation, string | undefined>();

  constructor(
    private readonly operation: Operation,
    private readonly cache: DecisionCache,
  ) {}

  get catchingUp(): Promise<unknown> | undefined {
    return isPromise(this.#isCaughtUp) ? this.#isCaughtUp : undefined;
  }

  /** Whether the cache may be read for this check. Costs at most one round trip per operation. */
  isReadable(check: BoundCheck): MaybePromise<boolean> {
    const { engine } = this.operation;
    const mayBeCached = check.hasRun ? check.variations.length > 0 : Boolean(check.entity?.maxAge);
    if (!mayBeCached || !this.#isOnCurrentPolicy()) return false;
    if (!engine.channel) return true;
    return (this.#isCaughtUp ??= engine.channel.catchUp().then(this.#noteCaughtUp.bind(this)));
  }

  find(check: BoundCheck, id = '', args: object, now?: number): CachedDecision | undefined {
    for (const variation of check.variations) {
      const variant = this.#variant(variation, variation.byArgs ? stableKey(args) : '');
      const decision = variant === undefined ? undefined : this.cache.get(id, variant, now);
      if (decision) return decision;
    }
    return undefined;
  }

  /**
   * The decisions that allow the ids, up to the first that is not known to be allowed. They are
   * looked up during the round trip, and again after it unless they are sure to hold still.
   */
  findAllowed(check: BoundCheck, idAt: IdAt, args: object): MaybePromise<CachedDecision[]> {
    const hits: CachedDecision[] = [];
    let id = idAt(0);
    const isReadable = id !== undefined && this.isReadable(check);
    if (!isReadable) return hits;
    const { log } = this.operation.engine;
    const { position } = log;
    for (const now = Date.now(); id !== undefined; id = idAt(hits.length)) {
      const hit = this.find(check, id, args, now);
      if (!hit?.allowed) break;
      hits.push(hit);
    }
    if (isReadable === true || hits.length === 0) return hits;
    return isReadable.then((isCaughtUp) => {
      const now = Date.now();
      const isUnchanged = isCaughtUp && log.position === position && this.#isOnCurrentPolicy();
      if (isUnchanged && hits.every((hit) => hit.isYoungAt(now))) return hits;
      return this.findAllowed(check, idAt, args);
    });
  }

  store(run: CheckRun): void {
    if (!run.isLasting) return;
    const result = run.cacheability;
    // This cannot wait: a later check may put back a value that this one saw changed.
    if (result.maxAge === 0 || !this.operation.contextValues.areUnchanged(result.cacheContexts)) {
      return;
    }
    const storable = { run, outcome: run.outcome, result };
    if (this.#held) this.#held.push(storable);
    else this.#put(storable);
  }

  /** Stores what `runChecks` decides once it returns, which costs less than between two checks. */
  storeAfter(runChecks: () => number): number {
    const held: Storable[] = (this.#held = []);
    try {
      return runChecks();
    } finally {
      this.#held = undefined;
      for (const storable of held) this.#put(storable);
    }
  }

  #put({ run, outcome, result }: Storable): void {
    if (!this.#isOnCurrentPolicy()) return;
    const { startTime } = this.operation;
    const variation = run.check.variation(result.cacheContexts, run.readsArgs);
    const variant = variation && this.#variant(variation, run.readsArgs ? run.argsKey : '');
    const { id = '' } = run;
    if (!variation || variant === undefined || id.length > MAX_ID_LENGTH) return;
    this.cache.set(id, variant, outcome, result, variation.contexts, run.stamp, startTime);
  }

  count(hit: CachedDecision | undefined): void {
    if (hit) this.cache.hits++;
    else this.cache.misses++;
  }

  countMisses(count: number): void {
    this.cache.misses += count;
  }

  /** The fresh run, in place of the hit. */
  verified(hit: CachedDecision, run: CheckRun): CheckRun {
    this.#verify(hit, run);
    return run;
  }

  /** Reports a hit that a fresh run contradicts, and drops it. */
  #verify(hit: CachedDecision, run: CheckRun): void {
    const { log, logger, cacheOptions } = this.operation.engine;
    const { state, cacheTags } = run.toResult();
    if (run.fault || state === hit.state || !this.#isOnCurrentPolicy()) return;
    // A write that was invalidated meanwhile explains the difference.
    if (!log.isCurrent(hit.tags, Math.min(hit.stamp, run.stamp))) return;
    this.cache.differences++;
    // The write that was missed has outdated every decision with these tags, not this one alone.
    log.record(hit.tags);
    hit.expiresAt = 0;
    const tags = [...new Set([...hit.tags, ...cacheTags])];
    const difference = { check: run.check.name, tags, cached: hit.state, fresh: state };
    const { onDifference } = cacheOptions;
    if (onDifference) return notify('onDifference', onDifference, difference, logger);
    logger.warn(
      `The check ${quote(run.check.name)} was cached as ${hit.state} but is now ${state}. ` +
        `Did a write forget to invalidate one of ${JSON.stringify(tags)}?`,
    );
  }

  #noteCaughtUp(isCaughtUp: boolean): boolean {
    if (isCaughtUp) this.operation.stamp = this.operation.engine.log.position;
    return (this.#isCaughtUp = isCaughtUp);
  }

  /** An operation that began under an older policy neither reads nor writes. */
  #isOnCurrentPolicy(): boolean {
    return this.operation.policy === this.operation.engine.policy;
  }

  /** No key of a value holds a line break, so no two variants run together. */
  #prefixOf({ id, contexts }: Variation): string | undefined {
    const keys = contexts.map((name) => this.operation.contextValues.key(name));
    return keys.includes(undefined) ? undefined : [id, ...keys, ''].join('\n');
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
}
