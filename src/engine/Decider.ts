import { type CachedDecision, type CachedRow, CacheEntry } from '../cache/CacheEntry.js';
import type { Link } from '../condition/Link.js';
import type { GroupTest, ReachesPredicate } from '../condition/Predicate.js';
import { toId } from '../condition/readValue.js';
import { AccessResult } from '../result/AccessResult.js';
import { type Dependency, FOR_NOW } from '../result/cacheability.js';
import { type Decision, fixedDecision, NEUTRAL } from '../rules/Verdict.js';
import { andThen, isPromise, type MaybePromise } from '../support/maybePromise.js';
import { isObject, orNothing } from '../support/values.js';
import { CacheView } from './CacheView.js';
import { type Caller, type CallerCondition, conditionFrom } from './Caller.js';
import { failureOf } from './faults.js';
import type { Entity } from './rows/Entity.js';
import { linkRequest } from './rows/LinkLoader.js';
import { type FoundRow, Match, type MatchHost } from './rows/Match.js';
import { type RowCopy, RowLoader, type Slot, type Stamps } from './rows/RowLoader.js';
import { Walk } from './rows/Walk.js';
import type { BoundCheck, BoundFunction } from './runs/BoundCheck.js';
import { CheckRun, type RunInput } from './runs/CheckRun.js';
import { type BoundCondition, ConditionMemo, UNKNOWN_ARGS } from './runs/ConditionMemo.js';
import { Finder, type FoundIds } from './runs/Finder.js';
import type { RunHost } from './runs/Run.js';
import { firstDifference, RunMemo } from './runs/RunMemo.js';
import type { ArgsInput } from './runs/WhereRun.js';

/** What the deciders of one operation share. */
export interface OperationRecord extends Stamps {
  /** All that its decisions have relied on is added to it. */
  readonly dependencies: Dependency[];
  /**
   * Once a write has begun, the cache is neither read nor filled. The write may not have been
   * invalidated yet, and may still be rolled back.
   */
  readonly hasWritten: boolean;
  readonly contextWithheld?: string | undefined;
  /** Then a to-many relation loads all its rows, once, and not those that matter to each caller. */
  readonly isForManyCallers?: boolean;
}

/**
 * Decides the leaves of rules for one caller, from one write to the next. A function's decision, and
 * a row for a condition, come from earlier in the operation, or else from the cache, or else anew.
 */
export class Decider implements RunHost, MatchHost {
  readonly #conditions = new ConditionMemo(this);
  #runs: RunMemo | undefined;
  #finder: Finder | undefined;
  #view: CacheView | undefined;
  #matches: Map<object, Map<string, MaybePromise<Match>>> | undefined;
  #walks: Map<object, Walk> | undefined;
  #matchesAt = 0;
  #isForNow = false;
  #tagsFromCache: Set<string> | undefined;
  #dependenciesSeen = 0;

  constructor(
    readonly caller: Caller,
    readonly record: OperationRecord,
    readonly loaders = new Map<Entity, RowLoader>(),
  ) {}

  rowsOf(entity: Entity): RowLoader {
    let loader = this.loaders.get(entity);
    if (!loader) {
      const { context, engine } = this.caller;
      this.loaders.set(entity, (loader = new RowLoader(entity, context, engine.log, this.record)));
    }
    return loader;
  }

  /** Never throws or rejects: a fault is in the decision. */
  decide(check: BoundCheck, id: string | undefined, input: RunInput): MaybePromise<Decision> {
    if (check.entity && id === undefined)
      return check.kind === 'function' ? NEUTRAL.decision : new Match(this, check, NO_ROW);
    if (check.kind === 'function') return this.#decideFunction(check, id, input);
    const condition = this.conditionOf(check, input);
    return isPromise(condition)
      ? condition.then(this.#match.bind(this, check, id))
      : this.#match(check, id, condition);
  }

  /** The rows that a `where`, or permissions in groups, give the caller. Never throws or rejects. */
  conditionOf(check: BoundCondition, input: ArgsInput): MaybePromise<CallerCondition> {
    return this.#conditions.get(check, input);
  }

  /** Whether the caller holds a permission on a row. Throws for an unknown entity type. */
  holds(name: string, type: string, id: unknown): MaybePromise<Decision> {
    const { caller } = this;
    const entity = caller.engine.entity(type);
    const condition = caller.conditionFor({ all: [name], any: [] }, entity.shape);
    this.record.dependencies.push(condition);
    // What is held site-wide needs no row, unless that must be shown to exist.
    if (!condition.fault && caller.hasPermission(name) && entity.shape.exists === true)
      return SITE_WIDE;
    return new Match(this, HOLDS, condition).start(entity, toId(id));
  }

  /** What one of an entity's `idFrom` functions finds, or its fault. */
  findIds(entity: Entity, name: string, args: object): MaybePromise<FoundIds | Error> {
    this.useForNow();
    return (this.#finder ??= new Finder(this)).find(entity, name, args);
  }

  /** A row's declared properties. Rejects if its loader does. */
  propertiesOf(entity: Entity, id: string): MaybePromise<FoundRow> {
    const rows = this.rowsOf(entity);
    const primed = rows.primed(id);
    if (primed) return { row: primed, cacheability: this.useForNow().cacheability, expiresAt: 0 };
    const view = rows.current(id) ? undefined : this.#cacheView();
    const catchingUp = view?.catchUp(entity);
    if (catchingUp) return catchingUp.then(this.propertiesOf.bind(this, entity, id));
    const hit = view?.find(entity, id);
    if (hit && view?.use(hit)) return this.#relyOn(hit);
    const slot = rows.load(id);
    return isPromise(slot)
      ? slot.then(this.#useCopy.bind(this, entity, hit))
      : this.#useCopy(entity, hit, slot);
  }

  /** Loads a row for a resolver, which may change it. */
  async handOut(entity: Entity, id: string): Promise<object | null> {
    const slot = await this.rowsOf(entity).load(id);
    // A condition goes by the row as it was loaded. If that cannot be read, the condition reports it.
    if (entity.shape.properties.size + entity.shape.lists.size > 0)
      orNothing(() => this.#copyOf(entity, slot));
    return slot.handOut();
  }

  /** A row that the cache has answered for counts as loaded, so no primed one replaces it. */
  prime(entity: Entity, rows: readonly unknown[]): void {
    const { dependencies } = this.record;
    const judged = (this.#tagsFromCache ??= new Set());
    for (; this.#dependenciesSeen < dependencies.length; this.#dependenciesSeen++) {
      const used = dependencies[this.#dependenciesSeen];
      if (used instanceof CacheEntry) for (const tag of used.tags) judged.add(tag);
    }
    const isNew = (row: unknown): boolean =>
      !isObject(row) || !judged.has(entity.tag(entity.findId(row) ?? ''));
    this.rowsOf(entity).prime(judged.size > 0 ? rows.filter(isNew) : rows);
  }

  /**
   * Waits once for what `decide` would wait for in each row of a list: its condition, word from other
   * processes, and then the rows. It decides nothing, and never rejects. `idsOf` gives the ids in so
   * many of the rows, and `input` is absent if the arguments are not known beforehand.
   */
  loadAhead(
    check: BoundCheck,
    idsOf: (rows: number) => string[],
    input: RunInput | undefined,
  ): MaybePromise<unknown> {
    const { entity } = check;
    const owner = check.kind === 'function' ? check : check.entity;
    const [first] = idsOf(1);
    if (check.kind !== 'function') {
      if (!input && check.kind === 'where' && check.hasReadArgs) return undefined;
      const condition =
        first === undefined ? undefined : this.conditionOf(check, input ?? UNKNOWN_ARGS);
      if (isPromise(condition)) return condition.then(() => this.loadAhead(check, idsOf, input));
      if (!condition || condition.fault || condition.predicate === false) return undefined;
      if (this.rowsOf(check.entity).primed(first as string)) return undefined;
    }
    const view = this.#cacheView();
    const catchingUp = view?.catchUp(owner);
    if (catchingUp) return catchingUp.then(() => this.loadAhead(check, idsOf, input));
    // Any hit may be verified, and then its row must go in the same batch as the others.
    if (!entity || this.caller.engine.cacheOptions.verify) return undefined;
    if (!input && owner.variations.some(({ byArgs }) => byArgs)) return undefined;
    const isCold = (id: string): boolean => !view?.find(owner, id, input);
    // Rows are as a rule cached together, and looking each up twice would cost more than a wait saves.
    if (first !== undefined && !isCold(first)) return undefined;
    return this.rowsOf(entity).prefetch(idsOf(Infinity).filter(isCold));
  }

  matchesAt(related: object): Map<string, MaybePromise<Match>> {
    this.#forgetIfInvalidated();
    let known = (this.#matches ??= new Map()).get(related);
    if (!known) this.#matches.set(related, (known = new Map()));
    return known;
  }

  walkOf(entity: string, reaches: ReachesPredicate<GroupTest>): Walk {
    this.#forgetIfInvalidated();
    let walk = (this.#walks ??= new Map<object, Walk>()).get(reaches);
    if (!walk)
      this.#walks.set(reaches, (walk = new Walk(this, this.caller.engine.entity(entity), reaches)));
    return walk;
  }

  linkedRows(from: string, related: Link, key: string): MaybePromise<readonly object[]> {
    const { engine } = this.caller;
    const entity = engine.entity(from);
    const request = linkRequest(
      entity,
      engine.entity(related.entity),
      related,
      !this.record.isForManyCallers,
    );
    return this.rowsOf(entity).linkedTo(request, key);
  }

  useForNow(): Dependency {
    if (!this.#isForNow) this.#relyOn(FOR_NOW);
    this.#isForNow = true;
    return FOR_NOW;
  }

  settled(run: CheckRun): void {
    run.bound.hasRun = true;
    this.#relyOn(run);
    this.#cacheView()?.keepDecision(run);
  }

  reportFault(message: string, cause: unknown): Error {
    return this.caller.reportFault(message, cause);
  }

  /** Any invalidation may have moved a row. */
  #forgetIfInvalidated(): void {
    const { position } = this.caller.engine.log;
    if (this.#matchesAt !== position) this.#matches = this.#walks = undefined;
    this.#matchesAt = position;
  }

  #decideFunction(
    check: BoundFunction,
    id: string | undefined,
    input: RunInput,
  ): MaybePromise<Decision> {
    const earlier = this.#runs?.find(check, id, input);
    if (earlier && !earlier.isSettled) return this.#waitFor(earlier, input);
    if (earlier?.isCurrent) return earlier;
    const view = this.#cacheView();
    const catchingUp = view?.catchUp(check);
    if (catchingUp) return catchingUp.then(this.#decideFunction.bind(this, check, id, input));
    const hit = view?.find(check, id, input);
    if (hit && view?.use(hit)) return this.#relyOn(hit);
    if (view && !hit) view.cache.misses++;
    const run = new CheckRun(this, check, id, input);
    (this.#runs ??= new RunMemo()).add(run);
    return hit ? andThen(run.start(), this.#verified.bind(this, hit)) : run.start();
  }

  #verified(hit: CachedDecision, run: CheckRun): CheckRun {
    if (!run.fault) this.#view?.verify(run.bound, hit, run);
    return run;
  }

  /** A run that goes on to read the parent or the arguments may not answer for these after all. */
  async #waitFor(run: CheckRun, input: RunInput): Promise<Decision> {
    while (!firstDifference(run, input)) {
      if (run.isSettled) return run;
      await run.whenMoreIsKnown();
    }
    return this.#decideFunction(run.bound, run.id, input);
  }

  #match(
    check: BoundCondition,
    id: string | undefined,
    condition: CallerCondition,
  ): MaybePromise<Decision> {
    return new Match(this, check, condition).start(check.entity, id);
  }

  /** `hit` is one that is being verified. */
  #useCopy(entity: Entity, hit: CachedRow | undefined, slot: Slot): RowCopy {
    const copy = this.#copyOf(entity, slot);
    if (slot.isCopyInUse) return copy;
    slot.isCopyInUse = true;
    const view = this.#cacheView();
    if (hit) view?.verify(entity, hit, copy);
    else if (view) view.cache.misses++;
    view?.keepRow(entity, slot.id, copy);
    return this.#relyOn(copy);
  }

  #copyOf(entity: Entity, slot: Slot): RowCopy {
    if (slot.copy) return slot.copy;
    const { row, cacheTags, cacheContexts, stamp } = slot;
    // The write that creates a row may not know its id beforehand, and so cannot invalidate it.
    const maxAge = row ? slot.maxAge : 0;
    const expiresAt = this.caller.readAt + maxAge * 1000;
    const cacheability = { cacheTags, cacheContexts, maxAge };
    return (slot.copy = { row: row && entity.copyOf(row), cacheability, expiresAt, stamp });
  }

  #relyOn<Used extends Dependency>(dependency: Used): Used {
    this.record.dependencies.push(dependency);
    return dependency;
  }

  #cacheView(): CacheView | undefined {
    const { cache } = this.caller.engine;
    if (!cache || this.record.hasWritten) return undefined;
    return (this.#view ??= new CacheView(this.caller, this.record, cache));
  }
}

const SITE_WIDE = fixedDecision(AccessResult.allowed().cachePerPermissions());
const HOLDS = { failure: failureOf('holds') };
const NO_ROW = conditionFrom(false);
