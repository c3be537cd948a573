import type { Decision } from '../cache/Decision.js';
import { stableKey } from '../cache/stableKey.js';
import type { Identity } from '../policy/Account.js';
import { AccessResult } from '../result/AccessResult.js';
import type { Cacheability } from '../result/cacheability.js';
import { type Loaded, loadedRows } from '../result/loadedRows.js';
import { isPromise, type MaybePromise } from '../support/maybePromise.js';
import { quote } from '../support/values.js';
import type { BoundCheck } from './BoundCheck.js';
import { inputOf } from './checkInput.js';
import { Dependencies } from './Dependencies.js';
import { MissingInput, partialArgs, UnloadedParent } from './faults.js';
import type { Operation } from './Operation.js';
import type { Runs } from './Runs.js';
import { ARGS, PARENT } from './RunTable.js';
import { toId } from './toId.js';

// It has no reason, so that even with reasons exposed a missing row looks like a denied one.
const MISSING = AccessResult.neutral();

/** One run of a check, and the record of what it read. */
export class CheckRun extends Dependencies implements Decision {
  allowed = false;
  readonly cached = false;
  fault: Error | undefined = undefined;
  isSettled = false;
  /** The log's position when the run began. */
  readonly askedAt: number;
  entity: object | undefined = undefined;
  /** The inputs by which the table tells this run apart, once it is there. */
  filedBy: number | undefined = undefined;
  readsArgs = false;
  /** The key of the arguments as they were when first read. */
  argsKey: string | undefined = undefined;

  #returned = MISSING;
  #result: AccessResult | undefined = undefined;
  #waiting: (() => void)[] | undefined = undefined;
  #openLoads = 0;

  constructor(
    private readonly operation: Operation,
    private readonly runs: Runs,
    readonly check: BoundCheck,
    readonly id: string | undefined,
    readonly parent: unknown,
    readonly args: object,
    /** Takes the place of the entity, which the loader no longer has. */
    readonly deletedRow: object | undefined,
  ) {
    super(operation.stamp);
    this.askedAt = operation.engine.log.position;
  }

  /** What it is filed under. A question about a deleted row's id must never get this answer. */
  get key(): unknown {
    return this.deletedRow ?? this.id;
  }

  /** Never throws or rejects. `held` is its entity, if the caller has it and knows it is current. */
  start(held?: Loaded): MaybePromise<CheckRun> {
    if (held) return this.#callWith(held);
    const { entity } = this.check;
    if (this.deletedRow) {
      this.isUncacheable = true;
      this.entity = this.deletedRow;
    }
    if (this.entity || !entity || this.id === undefined) return this.#call();
    const loaded = this.operation.loader(entity).load(this.id);
    if (!isPromise(loaded)) return this.#callWith(loaded);
    return loaded.then(this.#callWith.bind(this), this.#fail.bind(this));
  }

  /** Whether it asked to outlive the operation, and nothing it read stands in the way. */
  get isLasting(): boolean {
    if (this.fault || this.isUncacheable) return false;
    return this.hasRows || AccessResult.asksToBeCached(this.#returned);
  }

  get expiresAt(): number {
    return this.operation.startTime + this.toResult().maxAge * 1000;
  }

  /** What it declared and what it read, together. */
  get cacheability(): Cacheability {
    return this.mergeWith(this.#returned, this.isLasting ? Infinity : 0);
  }

  get outcome(): Pick<AccessResult, 'state' | 'reason'> {
    return this.fault ? AccessResult.neutral() : this.#returned;
  }

  toResult(): AccessResult {
    const { state, reason } = this.outcome;
    return (this.#result ??= AccessResult.of(state, reason, this.cacheability));
  }

  /** Whether the two differ only in their parents, so that one can be kept in place of both. */
  isLike(other: Decision | undefined): other is CheckRun {
    return (
      other instanceof CheckRun &&
      other.#returned === this.#returned &&
      this.isUncacheable &&
      other.askedAt === this.askedAt &&
      other.fault === this.fault &&
      this.readSameAs(other)
    );
  }

  /** Resolves when the run has settled, or has stopped answering for some inputs. */
  whenKnown(): Promise<void> {
    return new Promise((resolve) => (this.#waiting ??= []).push(resolve));
  }

  wakeWaiting(): void {
    for (const wake of this.#waiting?.splice(0) ?? []) wake();
  }

  readArgs(): object {
    if (!this.readsArgs) {
      this.readsArgs = true;
      this.argsKey = stableKey(this.args);
      this.runs.noteRead(this, ARGS);
    }
    return this.args;
  }

  readContext(): unknown {
    this.isUncacheable = true;
    return this.operation.context;
  }

  readIdentity(context: 'user' | 'user.roles'): Identity {
    this.varyBy(context);
    return this.operation.identity;
  }

  hasPermission(name: string): boolean {
    this.varyBy('user.permissions');
    return this.operation.hasPermission(name);
  }

  readParent(): unknown {
    this.isUncacheable = true;
    this.runs.noteRead(this, PARENT);
    const { parent } = this;
    if (!(parent instanceof UnloadedParent)) return parent;
    if (parent.type === this.check.entity?.name && parent.id === this.id) return this.entity;
    throw (this.fault = parent.needed);
  }

  vary(name: string): unknown {
    try {
      const values = this.operation.contextValues;
      const value = values.value(name);
      // Fixes the key before the check can see the value, for `areUnchanged` to compare with.
      values.key(name);
      this.varyBy(name);
      return value;
    } catch (error) {
      throw this.#noteFault(error);
    }
  }

  load(type: string, givenId: unknown): Promise<object | null> {
    const load = async (): Promise<object | null> => {
      this.#openLoads++;
      try {
        const loader = this.operation.loader(this.operation.engine.entity(type));
        const id = toId(givenId);
        const loaded = await (id === undefined ? undefined : loader.load(id));
        if (!loaded) return null;
        this.dependOn(loaded);
        return loadedRows.register(loaded);
      } catch (error) {
        throw this.#noteFault(error);
      } finally {
        this.#openLoads--;
      }
    };
    const promise = load();
    // A check may start two loads and await only the first: that must not end the process.
    promise.catch(() => undefined);
    return promise;
  }

  #callWith(loaded: Loaded): MaybePromise<CheckRun> {
    this.dependOn(loaded);
    this.entity = loaded.row ?? undefined;
    return this.entity ? this.#call(loaded) : this.#finish(MISSING);
  }

  #call(loaded?: Loaded): MaybePromise<CheckRun> {
    let returned: unknown;
    try {
      returned = loadedRows.lend(loaded, this.check.run, inputOf(this));
    } catch (error) {
      return this.#fail(error);
    }
    if (!isPromise(returned)) return this.#finish(returned);
    if (loaded) loadedRows.register(loaded);
    return Promise.resolve(returned).then(this.#finish.bind(this), this.#fail.bind(this));
  }

  #finish(returned: unknown): CheckRun {
    try {
      this.#returned = toResult(returned);
      const { cacheContexts } = this.#returned;
      if (cacheContexts.length > 0) {
        for (const name of cacheContexts) this.operation.contextValues.assertKnown(name);
      }
    } catch (error) {
      return this.#fail(error);
    }
    if (this.readsArgs) this.fault ??= partialArgs.get(this.args)?.missed;
    // A load that is still open has no tags yet.
    if (this.#openLoads > 0) this.isUncacheable = true;
    this.allowed = !this.fault && this.#returned.isAllowed();
    return this.#settle();
  }

  #fail(error: unknown): CheckRun {
    this.#noteFault(error);
    return this.#settle();
  }

  #settle(): CheckRun {
    this.isSettled = true;
    if (this.#waiting) this.wakeWaiting();
    this.operation.settled(this);
    return this;
  }

  /** Holds even if the check catches the error: it would be deciding without the data. */
  #noteFault(error: unknown): unknown {
    this.fault ??=
      error instanceof MissingInput
        ? error
        : this.operation.reportFault(`The check ${quote(this.check.name)} failed.`, error);
    return error;
  }
}

function toResult(returned: unknown): AccessResult {
  if (returned instanceof AccessResult) return returned;
  if (typeof returned === 'boolean') return AccessResult.allowedIf(returned);
  const kind = returned == null ? String(returned) : `a value of type ${typeof returned}`;
  throw new TypeError(`A check must return an AccessResult or a boolean, but returned ${kind}.`);
}
