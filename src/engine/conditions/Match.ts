import { type Decision, fixedDecision } from '../../cache/Decision.js';
import { type LinkedRows, matches, matchesSome } from '../../condition/matches.js';
import type { Predicate, RelatedPredicate } from '../../condition/Predicate.js';
import { AccessResult, type AccessState } from '../../result/AccessResult.js';
import { mergeCacheability } from '../../result/cacheability.js';
import { andThen, isPromise, type MaybePromise } from '../../support/maybePromise.js';
import { quote } from '../../support/values.js';
import type { Caller } from '../caller/Caller.js';
import { AccessFault } from '../faults.js';
import type { Entity } from '../rows/Entity.js';
import type { Rows } from '../rows/Rows.js';
import type { RelatedMatches } from './RelatedMatches.js';

/** Where a match gets its rows. */
export interface MatchHost {
  readonly caller: Caller;
  readonly rows: Rows;
  /** Gives a decision whose value is the row's declared properties. A missing row has none. */
  factsOf(entity: Entity, id: string): MaybePromise<Decision>;
  relatedMatches(): RelatedMatches<Match>;
  /** Notes that a row was used which no later operation may rely on, and gives that as a decision. */
  useForNow(): Decision;
  reportFault(message: string, cause: unknown): Error;
}

/** Other rules share a related row's match, so it must not take on what this rule depends on. */
const ANY_RULE = fixedDecision(AccessResult.allowed());

/** Whether one row matches a `where`, and the record of the rows that it took to tell. */
export class Match implements Decision, LinkedRows {
  allowed = false;
  readonly cached = false;
  readonly reason = undefined;
  fault: Error | undefined;
  #first: Decision | undefined = undefined;
  #more: Decision[] | undefined = undefined;

  constructor(
    private readonly host: MatchHost,
    /** The check's, for a fault. */
    private readonly name: string,
    /** The run of the `where`, which has the predicate as its value. */
    private readonly where: Decision,
    private readonly predicate: Predicate = where.value as Predicate,
  ) {
    this.fault = where.fault;
  }

  /** Never throws or rejects. A row that is missing matches nothing, not even `true`. */
  start(entity: Entity, id: string | undefined): MaybePromise<Match> {
    if (this.fault || this.predicate === false || id === undefined) return this;
    try {
      const row = this.#row(entity, id);
      const matched = isPromise(row)
        ? row.then(this.#test.bind(this, entity))
        : this.#test(entity, row);
      if (!isPromise(matched)) return this.#finish(matched);
      return matched.then(this.#finish.bind(this), this.#fail.bind(this));
    } catch (error) {
      return this.#fail(error);
    }
  }

  get state(): AccessState {
    return this.allowed ? 'allowed' : 'neutral';
  }

  get expiresAt(): number {
    return Math.min(...this.#parts().map(({ expiresAt }) => expiresAt));
  }

  toResult(): AccessResult {
    const results = this.#parts().map((part) => part.toResult());
    return AccessResult.of(this.state, undefined, mergeCacheability(results));
  }

  someMatch(from: string, related: RelatedPredicate, key: string): MaybePromise<boolean> {
    if (related.isMany) return this.#matchMany(from, related, key);
    const known = this.host.relatedMatches();
    const match = known.find(related, key) ?? known.add(related, key, this.#matchOne(related, key));
    return isPromise(match) ? match.then(this.#restOn.bind(this)) : this.#restOn(match);
  }

  #matchOne(related: RelatedPredicate, key: string): MaybePromise<Match> {
    const { host, name } = this;
    const entity = host.caller.engine.entity(related.entity);
    return new Match(host, name, ANY_RULE, related.condition).start(entity, key || undefined);
  }

  #matchMany(from: string, related: RelatedPredicate, key: string): MaybePromise<boolean> {
    const { host } = this;
    this.#use(host.useForNow());
    const rows = host.rows.linkedTo(host.caller.engine.entity(from), related, key);
    return andThen(rows, matchesSome.bind(undefined, related, this));
  }

  #restOn(match: Match): boolean {
    this.#use(match);
    if (match.fault) throw match.fault;
    return match.allowed;
  }

  #row(entity: Entity, id: string): MaybePromise<object | undefined> {
    const primed = this.host.rows.primed(entity, id);
    if (primed) {
      this.#use(this.host.useForNow());
      return primed;
    }
    const facts = this.host.factsOf(entity, id);
    return isPromise(facts) ? facts.then(this.#factsIn.bind(this)) : this.#factsIn(facts);
  }

  #factsIn(decision: Decision): object | undefined {
    this.#use(decision);
    if (decision.fault) throw decision.fault;
    return decision.value as object | undefined;
  }

  #test(entity: Entity, row: object | undefined): MaybePromise<boolean> {
    return row !== undefined && matches(this.predicate, entity.name, row, this);
  }

  #finish(isMatch: boolean): Match {
    this.allowed = isMatch;
    return this;
  }

  #fail(error: unknown): Match {
    this.#use(this.host.useForNow());
    const message = `The check ${quote(this.name)} failed.`;
    this.fault = error instanceof AccessFault ? error : this.host.reportFault(message, error);
    return this;
  }

  #use(decision: Decision): void {
    if (this.#first) (this.#more ??= []).push(decision);
    else this.#first = decision;
  }

  #parts(): Decision[] {
    return [this.where, ...(this.#first ? [this.#first] : []), ...new Set(this.#more)];
  }
}
