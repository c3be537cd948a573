import type { RelatedPredicate } from '../../condition/Predicate.js';
import { isPromise, type MaybePromise } from '../../support/maybePromise.js';
import { getOrCreate } from '../../support/values.js';

const newMap = <T>(): Map<string, T> => new Map();

/** What to-one relations led to so far, by key. Many tasks lead to one project, which is judged once. */
export class RelatedMatches<T> {
  readonly #byRelation = new Map<RelatedPredicate, Map<string, MaybePromise<T>>>();

  /** `position` is the invalidation log's. Any later invalidation may have moved a row. */
  constructor(readonly position: number) {}

  find(related: RelatedPredicate, key: string): MaybePromise<T> | undefined {
    return this.#byRelation.get(related)?.get(key);
  }

  /** The match must never reject. */
  add(related: RelatedPredicate, key: string, match: MaybePromise<T>): MaybePromise<T> {
    const known = getOrCreate(this.#byRelation, related, newMap<MaybePromise<T>>);
    known.set(key, match);
    // So that later rows need not wait for what is settled.
    if (isPromise(match)) void match.then((settled) => known.set(key, settled));
    return match;
  }
}
