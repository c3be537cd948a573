import type { Decision } from '../cache/Decision.js';
import type { Account, Identity } from '../policy/Account.js';
import type { PermissionSet } from '../policy/PermissionSet.js';
import type { Policy } from '../policy/Policy.js';
import { andThen, isPromise, type MaybePromise } from '../support/maybePromise.js';
import { getOrCreate } from '../support/values.js';
import type { BoundCheck } from './BoundCheck.js';
import type { CheckRun } from './CheckRun.js';
import { ContextValues } from './ContextValues.js';
import type { Engine } from './Engine.js';
import type { Entity } from './Entity.js';
import { AccessFault } from './faults.js';
import { OwnRuns } from './OwnRuns.js';
import { type Meanwhile, RowLoader } from './RowLoader.js';
import type { Runs } from './Runs.js';
import { type IdAt, SharedDecisions } from './SharedDecisions.js';

export interface OperationStart {
  readonly context: unknown;
  /** The log's position before the operation read any data. */
  readonly stamp: number;
  /** The same for what its context may hold, which an event has from its subscription. */
  readonly contextStamp: number;
  /** Shared by all parts of one operation: each decision is added to it. */
  readonly decisions: Decision[];
  /**
   * After a write the cache is neither read nor filled. The write may not have been invalidated
   * yet, and may still be rolled back.
   */
  readonly followsWrite: boolean;
}

/** One caller's account, policy, rows and decisions, up to the next write. */
export class Operation {
  readonly context: unknown;
  readonly permissions: PermissionSet;
  readonly startTime = Date.now();
  /** What data read from now on is at least as new as. Catching up with other processes moves it. */
  stamp: number;

  #loaders: Map<Entity, RowLoader> | undefined;
  #runs: OwnRuns | undefined;
  #contextValues: ContextValues | undefined;
  #shared: SharedDecisions | undefined;
  #faults: Map<unknown, AccessFault> | undefined;

  constructor(
    readonly engine: Engine,
    readonly policy: Policy,
    readonly identity: Identity,
    private readonly start: OperationStart,
    /** Set if the account or the policy could not be read. Nothing is allowed then. */
    readonly fault?: Error,
  ) {
    this.context = start.context;
    this.stamp = start.stamp;
    this.permissions = policy.permissionsOf(fault ? [] : identity.roles);
  }

  get account(): Account {
    return Object.freeze({ ...this.identity, hasPermission: this.hasPermission.bind(this) });
  }

  get contextValues(): ContextValues {
    const { engine, context, identity, permissions } = this;
    this.#contextValues ??= new ContextValues(engine.contexts, context, identity, permissions);
    return this.#contextValues;
  }

  /** Set while the operation waits to hear of other processes' invalidations. */
  get catchingUp(): Promise<unknown> | undefined {
    return this.#shared?.catchingUp;
  }

  hasPermission(name: string): boolean {
    return this.engine.hasPermission(this.policy, this.permissions, name);
  }

  loader(entity: Entity): RowLoader {
    let loader = (this.#loaders ??= new Map()).get(entity);
    if (!loader) {
      const stamp = (): number => (entity.usesContext ? this.start.contextStamp : this.stamp);
      loader = new RowLoader(entity, this.context, this.engine.log, stamp);
      this.#loaders.set(entity, loader);
    }
    return loader;
  }

  /** Never throws or rejects: a fault is in the decision. */
  decide(
    check: BoundCheck,
    id: string | undefined,
    parent: unknown,
    args: object,
  ): MaybePromise<Decision> {
    const earlier = this.#runs?.reuse(check, id, parent, args);
    if (earlier) return earlier;

    const shared = this.#sharedDecisions();
    const isReadable = shared?.isReadable(check);
    if (isPromise(isReadable))
      return isReadable.then(this.decide.bind(this, check, id, parent, args));
    const hit = isReadable ? shared?.find(check, id, args) : undefined;
    shared?.count(hit);
    if (!shared || !hit) return this.#ownRuns().start(check, id, parent, args);
    const { verify } = this.engine.cacheOptions;
    if (!verify || Math.random() >= verify) {
      this.start.decisions.push(hit);
      return hit;
    }
    return andThen(
      this.#ownRuns().start(check, id, parent, args),
      shared.verified.bind(shared, hit),
    );
  }

  /** Takes the cache's word for as many ids as it allows in a row, and says how many that is. */
  passCached(check: BoundCheck, idAt: IdAt, args: object): MaybePromise<number> {
    const shared = this.#sharedDecisions();
    // `decide` prefers the operation's own runs to the cache, and may verify a hit.
    if (!shared || this.hasRuns(check) || this.engine.cacheOptions.verify) return 0;
    return andThen(shared.findAllowed(check, idAt, args), (hits) => {
      for (const hit of hits) {
        shared.count(hit);
        this.start.decisions.push(hit);
      }
      return hits.length;
    });
  }

  hasRuns(check: BoundCheck): boolean {
    return this.#runs?.of(check) !== undefined;
  }

  /** Whether `decide` is sure to run the check, with no round trip first. */
  isUndecided(check: BoundCheck, id: string, args: object): boolean {
    if (this.#runs?.of(check)?.has(id)) return false;
    const shared = this.#sharedDecisions();
    const isReadable = shared?.isReadable(check);
    return !isReadable || (isReadable === true && !shared?.find(check, id, args));
  }

  /**
   * Loads the entities of the ids that have no decision yet, so that `decide` need not wait for
   * each. Decides nothing, and never rejects.
   */
  prefetch(
    check: BoundCheck,
    ids: readonly (string | undefined)[],
    args: object,
    meanwhile?: Meanwhile,
  ): Promise<unknown> | undefined {
    // Under `verify`, any hit may turn out to need its entity too.
    if (!check.entity || this.engine.cacheOptions.verify) return undefined;
    const open: string[] = [];
    for (const id of ids) if (id !== undefined && this.isUndecided(check, id, args)) open.push(id);
    return this.loader(check.entity).prefetch(open, meanwhile);
  }

  /** Takes `count` runs as its own, and has `start` start them. It must have none of that check. */
  adopt(check: BoundCheck, runs: Runs, count: number, start: () => number): number {
    this.#ownRuns().adopt(check, runs);
    this.#shared?.countMisses(count);
    return this.#shared ? this.#shared.storeAfter(start) : start();
  }

  /** Judges a row that a mutation has deleted as it was before. */
  decideOnDeleted(
    check: BoundCheck,
    id: string,
    row: object,
    parent: unknown,
    args: object,
  ): MaybePromise<Decision> {
    const runs = this.#ownRuns();
    return runs.reuse(check, row, parent, args) ?? runs.start(check, id, parent, args, row);
  }

  settled(run: CheckRun): void {
    run.check.hasRun = true;
    const { decisions } = this.start;
    if (!run.isLike(decisions.at(-1))) decisions.push(run);
    this.#shared?.store(run);
  }

  /** Logs a cause once, though a loader that fails does so for every row of its batch. */
  reportFault(message: string, cause: unknown): AccessFault {
    return getOrCreate((this.#faults ??= new Map<unknown, AccessFault>()), cause, () => {
      this.engine.logger.error(message, cause);
      return new AccessFault(message, { cause });
    });
  }

  #ownRuns(): OwnRuns {
    return (this.#runs ??= new OwnRuns(this, this.start.decisions));
  }

  #sharedDecisions(): SharedDecisions | undefined {
    const { cache } = this.engine;
    if (!cache || this.start.followsWrite) return undefined;
    return (this.#shared ??= new SharedDecisions(this, cache));
  }
}
