import { type Decision, fixedDecision } from '../../cache/Decision.js';
import { CachedDecision, type DecisionCache } from '../../cache/DecisionCache.js';
import { AccessResult } from '../../result/AccessResult.js';
import { all, andThen, isPromise, type MaybePromise } from '../../support/maybePromise.js';
import { isObject } from '../../support/values.js';
import type { Caller } from '../caller/Caller.js';
import { Match, type MatchHost } from '../conditions/Match.js';
import { RelatedMatches } from '../conditions/RelatedMatches.js';
import { rowsHeld } from '../conditions/rowsHeld.js';
import type { Entity } from '../rows/Entity.js';
import { Rows, type Stamps } from '../rows/Rows.js';
import { toId } from '../rows/toId.js';
import type { BoundCheck } from '../runs/BoundCheck.js';
import { CheckRun, type RunHost } from '../runs/CheckRun.js';
import { firstDifference, RunMemo } from '../runs/RunMemo.js';
import { SharedDecisions } from './SharedDecisions.js';
import { verifyHit } from './verifyHit.js';

/** What the deciders of one operation share. */
export interface OperationRecord extends Stamps {
  /** Each decision is added to it. */
  readonly decisions: Decision[];
  /**
   * Once a write has begun, the cache is neither read nor filled. The write may not have been
   * invalidated yet, and may still be rolled back.
   */
  readonly hasWritten: boolean;
}

/** A check that is about to be asked for many rows. */
export interface Need {
  readonly check: BoundCheck;
  /** The ids that are known beforehand. */
  readonly ids: readonly string[];
  /** Absent if they are not known beforehand. */
  readonly args: object | undefined;
}

const NO_ARGS = {};
const FOR_NOW = fixedDecision(AccessResult.allowed().setCacheMaxAge(0));

/** Decides checks for one caller: by an earlier run, or else by the cache, or else by a new run. */
export class Decider implements RunHost, MatchHost {
  readonly #runs = new RunMemo();
  #shared: SharedDecisions | undefined;
  #isForNow = false;
  #matches: RelatedMatches<Match> | undefined;
  #judgedFromCache: Set<string> | undefined;
  #decisionsSeen = 0;

  constructor(
    readonly caller: Caller,
    readonly record: OperationRecord,
    readonly rows: Rows = new Rows(caller.context, caller.engine.log, record),
  ) {}

  /** Never throws or rejects: a fault is in the decision. */
  decide(
    check: BoundCheck,
    id: string | undefined,
    parent: unknown,
    args: object,
  ): MaybePromise<Decision> {
    if (check.where) {
      const where = this.conditionOf(check.where);
      return isPromise(where)
        ? where.then(this.match.bind(this, check, id))
        : this.match(check, id, where);
    }
    const earlier = this.#runs.find(check, id, parent, args);
    if (earlier && !earlier.isSettled) return this.#waitFor(earlier, parent, args);
    if (earlier && this.#isCurrent(earlier)) return earlier;

    const shared = this.#sharedDecisions();
    const catchingUp = shared?.catchUp(check);
    if (catchingUp) return catchingUp.then(this.decide.bind(this, check, id, parent, args));
    const hit = check.mayBeCached ? shared?.find(check, id, args, Date.now()) : undefined;
    if (shared && hit) return this.#use(shared.cache, hit, check, id, parent, args);
    if (shared) shared.cache.misses++;
    return this.#run(check, id, parent, args);
  }

  /** The run of a `where`, which has the predicate as its value. */
  conditionOf(where: BoundCheck): MaybePromise<Decision> {
    return this.decide(where, undefined, undefined, NO_ARGS);
  }

  match(check: BoundCheck, id: string | undefined, where: Decision): MaybePromise<Decision> {
    return new Match(this, check.name, where).start(check.entity as Entity, id);
  }

  /** Whether the caller holds a permission on a row. Throws for an unknown entity type. */
  holds(name: string, type: string, id: unknown): MaybePromise<Decision> {
    const { caller } = this;
    const entity = caller.engine.entity(type);
    const rows = rowsHeld(caller, name, entity);
    this.record.decisions.push(rows);
    // What is held site-wide needs no row.
    if (rows.fault || caller.hasPermission(name)) return rows;
    return new Match(this, 'holds', rows).start(entity, toId(id));
  }

  factsOf(entity: Entity, id: string): MaybePromise<Decision> {
    return this.decide(this.caller.engine.factsOf(entity), id, undefined, NO_ARGS);
  }

  relatedMatches(): RelatedMatches<Match> {
    const { position } = this.caller.engine.log;
    if (this.#matches?.position !== position) this.#matches = new RelatedMatches(position);
    return this.#matches;
  }

  /** A row that the cache has answered for counts as loaded, so no primed one replaces it. */
  prime(entity: Entity, rows: readonly unknown[]): void {
    const { decisions } = this.record;
    const judged = (this.#judgedFromCache ??= new Set());
    for (; this.#decisionsSeen < decisions.length; this.#decisionsSeen++) {
      const decision = decisions[this.#decisionsSeen];
      if (decision instanceof CachedDecision) for (const tag of decision.tags) judged.add(tag);
    }
    const isNew = (row: unknown): boolean =>
      !isObject(row) || !judged.has(entity.tag(entity.findId(row) ?? ''));
    this.rows.prime(entity, judged.size > 0 ? rows.filter(isNew) : rows);
  }

  useForNow(): Decision {
    if (!this.#isForNow) this.record.decisions.push(FOR_NOW);
    this.#isForNow = true;
    return FOR_NOW;
  }

  /**
   * Waits once for what `decide` would wait for in each row of a list: word from other processes,
   * and then the rows that have no decision. It decides nothing, and never rejects.
   */
  prepare(needs: readonly Need[]): MaybePromise<unknown> {
    const ofRuns = all(needs.map((need) => this.#needOfRuns(need)));
    return andThen(ofRuns, (each) => this.#prepareRuns(each.flat()));
  }

  /** A condition needs its predicate first, and then the properties of the rows that are not primed. */
  #needOfRuns(need: Need): MaybePromise<Need[]> {
    const { where, entity } = need.check;
    if (!where || !entity) return [need];
    if (need.ids.length === 0) return [];
    return andThen(this.conditionOf(where), ({ fault, value }) => {
      const ids =
        fault || value === false ? [] : need.ids.filter((id) => !this.rows.primed(entity, id));
      return ids.length > 0
        ? [{ check: this.caller.engine.factsOf(entity), ids, args: NO_ARGS }]
        : [];
    });
  }

  #prepareRuns(needs: readonly Need[]): MaybePromise<unknown> {
    const shared = this.#sharedDecisions();
    for (const { check } of needs) {
      const catchingUp = shared?.catchUp(check);
      if (catchingUp) return catchingUp.then(() => this.#prepareRuns(needs));
    }
    // Any hit may be verified, and then its row must go in the same batch as the others.
    if (this.caller.engine.cacheOptions.verify) return undefined;
    const now = Date.now();
    const batches = needs.map(({ check, ids, args }) => {
      if (!check.entity || (!args && check.variesByArgs)) return undefined;
      const undecided = ids.filter((id) => !shared?.find(check, id, args ?? NO_ARGS, now));
      return undecided.length > 0 ? this.rows.prefetch(check.entity, undecided) : undefined;
    });
    return all(batches);
  }

  settled(run: CheckRun): void {
    run.check.hasRun = true;
    this.record.decisions.push(run);
    this.#sharedDecisions()?.store(run);
  }

  reportFault(message: string, cause: unknown): Error {
    return this.caller.reportFault(message, cause);
  }

  #run(
    check: BoundCheck,
    id: string | undefined,
    parent: unknown,
    args: object,
  ): MaybePromise<CheckRun> {
    const run = new CheckRun(this, check, id, parent, args);
    this.#runs.add(run);
    return run.start();
  }

  #use(
    cache: DecisionCache,
    hit: CachedDecision,
    check: BoundCheck,
    id: string | undefined,
    parent: unknown,
    args: object,
  ): MaybePromise<Decision> {
    cache.use(hit);
    const { verify } = this.caller.engine.cacheOptions;
    if (verify && Math.random() < verify) {
      const fresh = this.#run(check, id, parent, args);
      return andThen(fresh, verifyHit.bind(undefined, this.caller, cache, hit));
    }
    this.record.decisions.push(hit);
    return hit;
  }

  /** A run that goes on to read the parent or the arguments may not answer for these after all. */
  async #waitFor(run: CheckRun, parent: unknown, args: object): Promise<Decision> {
    while (!firstDifference(run, parent, args)) {
      if (run.isSettled) return run;
      await run.whenMoreIsKnown();
    }
    return this.decide(run.check, run.id, parent, args);
  }

  #isCurrent(run: CheckRun): boolean {
    const { log } = this.caller.engine;
    return run.askedAt === log.position || log.isCurrent(run.toResult().cacheTags, run.askedAt);
  }

  #sharedDecisions(): SharedDecisions | undefined {
    const { cache } = this.caller.engine;
    if (!cache || this.record.hasWritten) return undefined;
    return (this.#shared ??= new SharedDecisions(this.caller, this.record, cache));
  }
}
