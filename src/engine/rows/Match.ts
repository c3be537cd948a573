import type { Link } from '../../condition/Link.js';
import { type LinkedRows, matches, matchesSome, type Truth } from '../../condition/matches.js';
import type { GroupTest, ReachesPredicate, RelatedPredicate } from '../../condition/Predicate.js';
import type { AccessState, OwnError } from '../../result/AccessResult.js';
import {
  type Cacheability,
  type Dependency,
  mergeDependencies,
} from '../../result/cacheability.js';
import type { Decision } from '../../rules/Verdict.js';
import { andThen, isPromise, type MaybePromise } from '../../support/maybePromise.js';
import { type Caller, type CallerCondition, conditionFrom } from '../Caller.js';
import { AccessFault } from '../faults.js';
import type { Wording } from '../runs/BoundCheck.js';
import type { Entity } from './Entity.js';

type Related = RelatedPredicate<GroupTest>;

/** A row's declared properties, from wherever they came. */
export interface FoundRow extends Dependency {
  readonly row: object | null;
}

/** Where a match gets its rows. */
export interface MatchHost {
  readonly caller: Caller;
  /** The rows at the end of a to-many relation. Some that fail its condition may be left out. */
  linkedRows(from: string, related: Link, key: string): MaybePromise<readonly object[]>;
  propertiesOf(entity: Entity, id: string): MaybePromise<FoundRow>;
  /** What one to-one relation has led to so far, by key. Many tasks lead to one project, which is judged once. */
  matchesAt(related: Related): Map<string, MaybePromise<Match>>;
  walkOf(entity: string, reaches: ReachesPredicate<GroupTest>): Walker;
  /** Notes that something was used which no later operation may rely on. */
  useForNow(): Dependency;
  reportFault(message: string, cause: unknown): Error;
}

/** Answers one `REACHES` for any row. `id` is given if the host has that row under it. */
export interface Walker {
  from(match: Match, row: object, id: string | undefined): MaybePromise<Truth>;
}

/** Whether one row matches a condition, and the record of the rows that it took to tell. */
export class Match implements Decision, LinkedRows {
  state: AccessState = 'neutral';
  readonly cached = false;
  fault: Error | undefined;
  /** Whether it rests on a value that a write leaves unknown. The state is then neutral. */
  isUnknown = false;
  #row: object | null = null;
  #id: string | undefined = undefined;
  #first: Dependency | undefined = undefined;
  #more: Dependency[] | undefined = undefined;

  constructor(
    readonly host: MatchHost,
    readonly wording: Wording,
    readonly condition: CallerCondition,
  ) {
    this.fault = condition.fault;
  }

  /** Never throws or rejects. A row that is missing matches nothing, not even `true`. */
  start(entity: Entity, id: string | undefined): MaybePromise<Match> {
    if (this.fault || this.condition.predicate === false || id === undefined) return this;
    this.#id = id;
    try {
      const found = this.host.propertiesOf(entity, id);
      const matched = isPromise(found)
        ? found.then(this.#test.bind(this, entity))
        : this.#test(entity, found);
      if (!isPromise(matched)) return this.#finish(matched);
      return matched.then(this.#finish.bind(this), this.#fail.bind(this));
    } catch (error) {
      return this.#fail(error);
    }
  }

  get reason(): string | undefined {
    return this.state === 'allowed' || this.fault ? undefined : this.wording.reason;
  }

  get error(): OwnError | undefined {
    return this.state === 'allowed' || this.fault ? undefined : this.wording.error;
  }

  get expiresAt(): number {
    return this.#merged().expiresAt;
  }

  get cacheability(): Cacheability {
    return this.#merged().cacheability;
  }

  someMatch(from: string, related: Related, key: string): MaybePromise<Truth> {
    if (related.isMany) return this.#matchMany(from, related, key);
    const known = this.host.matchesAt(related);
    const match = known.get(key) ?? this.#matchOne(related, key, known);
    return isPromise(match) ? match.then(this.#restOn.bind(this)) : this.#restOn(match);
  }

  walk(entity: string, reaches: ReachesPredicate<GroupTest>, row: object): MaybePromise<Truth> {
    return this.host
      .walkOf(entity, reaches)
      .from(this, row, row === this.#row ? this.#id : undefined);
  }

  #matchOne(
    related: Related,
    key: string,
    known: Map<string, MaybePromise<Match>>,
  ): MaybePromise<Match> {
    const { host, wording } = this;
    // Other rules share this match, so it must not take on what this rule depends on.
    const condition = conditionFrom(related.condition);
    const match = new Match(host, wording, condition).start(
      host.caller.engine.entity(related.entity),
      key || undefined,
    );
    known.set(key, match);
    // So that later rows need not wait for what is settled.
    if (isPromise(match)) void match.then(known.set.bind(known, key));
    return match;
  }

  #matchMany(from: string, related: Related, key: string): MaybePromise<Truth> {
    const { host } = this;
    this.use(host.useForNow());
    const rows = host.linkedRows(from, related, key);
    return andThen(rows, matchesSome.bind(undefined, related, this));
  }

  #restOn(match: Match): Truth {
    this.use(match);
    if (match.fault) throw match.fault;
    return match.isUnknown ? undefined : match.state === 'allowed';
  }

  #test(entity: Entity, found: FoundRow): MaybePromise<Truth> {
    this.use(found);
    this.#row = found.row;
    return found.row !== null && matches(this.condition.predicate, entity.name, found.row, this);
  }

  #finish(isMatch: Truth): Match {
    if (isMatch) this.state = 'allowed';
    this.isUnknown = isMatch === undefined;
    return this;
  }

  #fail(error: unknown): Match {
    this.use(this.host.useForNow());
    this.fault =
      error instanceof AccessFault ? error : this.host.reportFault(this.wording.failure, error);
    return this;
  }

  /** Adds to what its decision rests on. */
  use(dependency: Dependency): void {
    if (this.#first) (this.#more ??= []).push(dependency);
    else this.#first = dependency;
  }

  /** The same for the row that it is about. A walk from that row then rests on no more than the row does. */
  useAsOwn(id: string, found: FoundRow): void {
    this.use(found);
    this.#id = id;
    this.#row = found.row;
  }

  #merged(): Dependency {
    return mergeDependencies([
      this.condition,
      ...(this.#first ? [this.#first] : []),
      ...new Set(this.#more),
    ]);
  }
}
