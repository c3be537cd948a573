import type { CachedDecision, DecisionCache } from '../../cache/DecisionCache.js';
import { stableKey } from '../../cache/stableKey.js';
import { isPromise, type MaybePromise } from '../../support/maybePromise.js';
import type { Caller } from '../caller/Caller.js';
import type { Stamps } from '../rows/Rows.js';
import type { BoundCheck, Variation } from '../runs/BoundCheck.js';
import type { CheckRun } from '../runs/CheckRun.js';

const MAX_ID_LENGTH = 512;

/** One caller's way into the decisions that all operations share. */
export class SharedDecisions {
  #isCaughtUp: MaybePromise<boolean> | undefined;
  readonly #prefixes = new Map<Variation, string | undefined>();

  constructor(
    private readonly caller: Caller,
    private readonly stamps: Stamps,
    readonly cache: DecisionCache,
  ) {
    if (!caller.engine.channel) this.#isCaughtUp = true;
  }

  /** Hears of other processes' invalidations, once, if this check may have cached decisions. */
  catchUp(check: BoundCheck): Promise<unknown> | undefined {
    if (!check.mayBeCached || !this.caller.isOnCurrentPolicy) return undefined;
    const { channel, log } = this.caller.engine;
    this.#isCaughtUp ??= channel?.catchUp().then((isCaughtUp) => {
      if (isCaughtUp) this.stamps.stamp = log.position;
      return (this.#isCaughtUp = isCaughtUp);
    });
    return isPromise(this.#isCaughtUp) ? this.#isCaughtUp : undefined;
  }

  /** Finds nothing until `catchUp` has succeeded, or for a caller who has an older policy. */
  find(check: BoundCheck, id = '', args: object, now: number): CachedDecision | undefined {
    if (this.#isCaughtUp !== true || !this.caller.isOnCurrentPolicy) return undefined;
    for (const variation of check.variations) {
      const variant = this.#variant(variation, variation.byArgs ? stableKey(args) : '');
      const decision = variant === undefined ? undefined : this.cache.get(id, variant, now);
      if (decision) return decision;
    }
    return undefined;
  }

  store(run: CheckRun): void {
    const { caller } = this;
    if (!run.check.program.isShared || !run.isLasting || !caller.isOnCurrentPolicy) return;
    const result = run.cacheability;
    if (result.maxAge === 0 || !caller.contextValues.areUnchanged(result.cacheContexts)) return;
    const variation = run.check.variation(result.cacheContexts, run.readsArgs);
    const variant = variation && this.#variant(variation, run.readsArgs ? run.argsKey : '');
    const { id = '' } = run;
    if (!variation || variant === undefined || id.length > MAX_ID_LENGTH) return;
    this.cache.set(id, variant, run, result, variation.contexts, run.stamp, caller.readAt);
  }

  /** No key of a value holds a line break, so no two variants run together. */
  #prefixOf({ id, contexts }: Variation): string | undefined {
    const keys = contexts.map((name) => this.caller.contextValues.key(name));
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
