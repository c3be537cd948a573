import type { Decision } from '../../cache/Decision.js';
import { stableKey } from '../../cache/stableKey.js';
import type { Predicate } from '../../condition/Predicate.js';
import type { Shape } from '../../condition/Shape.js';
import type { Identity } from '../../policy/Account.js';
import { NO_PARAMS, type Params } from '../../policy/Rule.js';
import { AccessResult, type AccessState } from '../../result/AccessResult.js';
import type { Cacheability } from '../../result/cacheability.js';
import { type Loaded, loadedRows } from '../../result/loadedRows.js';
import type { OwnError } from '../../result/OwnError.js';
import { isPromise, type MaybePromise } from '../../support/maybePromise.js';
import { quote } from '../../support/values.js';
import type { Caller } from '../caller/Caller.js';
import { MEMBERSHIPS } from '../caller/ContextValues.js';
import {
  missedArgs,
  MissingInput,
  UnloadedParent,
  UnreadableProperty,
  UntrustedParent,
} from '../faults.js';
import type { Rows, Stamps } from '../rows/Rows.js';
import { toId } from '../rows/toId.js';
import type { BoundCheck } from './BoundCheck.js';
import type { Reader } from './checkInput.js';
import { Dependencies } from './Dependencies.js';
import { WatchedPromise } from './WatchedPromise.js';

/** What a run reads from, and whom it tells. */
export interface RunHost {
  readonly caller: Caller;
  readonly rows: Rows;
  readonly record: Stamps;
  holds(name: string, type: string, id: unknown): MaybePromise<Decision>;
  settled(run: CheckRun): void;
  reportFault(message: string, cause: unknown): Error;
}

export type RunInput = 'parent' | 'args';

// It has no reason, so that even with reasons exposed a missing row looks like a denied one.
const MISSING = AccessResult.neutral();

const NOTHING: readonly RunInput[] = [];
const ONLY = { parent: ['parent'], args: ['args'] } as const;

/** One run of a check, and the record of what it read. */
export class CheckRun extends Dependencies implements Decision, Reader {
  allowed = false;
  readonly cached = false;
  fault: Error | undefined = undefined;
  isSettled = false;
  /** The log's position when the run began. */
  readonly askedAt: number;
  entity: object | undefined = undefined;
  value: unknown = undefined;
  /** Which of the two it has read, in the order in which it did. */
  inputsRead = NOTHING;
  /** The key of the arguments as they were when first read. */
  argsKey: string | undefined = undefined;

  #returned = MISSING;
  #result: AccessResult | undefined = undefined;
  #unreadable: UnreadableProperty | undefined = undefined;
  #waiting: (() => void)[] | undefined = undefined;
  #openLoads = 0;
  #answers: WatchedPromise<boolean>[] | undefined = undefined;

  constructor(
    private readonly host: RunHost,
    readonly check: BoundCheck,
    readonly id: string | undefined,
    readonly parent: unknown,
    readonly args: object,
  ) {
    super(host.record.stamp);
    this.askedAt = host.caller.engine.log.position;
  }

  /** Never throws or rejects. */
  start(): MaybePromise<CheckRun> {
    const { entity } = this.check;
    if (!entity || this.id === undefined) return this.#call();
    const loaded = this.host.rows.load(entity, this.id);
    if (!isPromise(loaded)) return this.#callWith(loaded);
    return loaded.then(this.#callWith.bind(this), this.#fail.bind(this));
  }

  get state(): AccessState {
    return this.fault ? 'neutral' : this.#returned.state;
  }

  get reason(): string | undefined {
    return this.fault ? undefined : this.#returned.reason;
  }

  get error(): OwnError | undefined {
    return this.fault ? undefined : this.#returned.error;
  }

  get isUnreadable(): boolean {
    return this.#unreadable !== undefined;
  }

  get params(): Params {
    return this.check.program.params ?? NO_PARAMS;
  }

  get readsArgs(): boolean {
    return this.inputsRead.includes('args');
  }

  /** Whether it asked to outlive the operation, and nothing it read stands in the way. */
  get isLasting(): boolean {
    if (this.fault || this.isUncacheable) return false;
    return this.hasRows || AccessResult.asksToBeCached(this.#returned);
  }

  get expiresAt(): number {
    return this.host.caller.readAt + this.toResult().maxAge * 1000;
  }

  /** What it declared and what it read, together. */
  get cacheability(): Cacheability {
    return this.mergeWith(this.#returned, this.isLasting ? Infinity : 0);
  }

  toResult(): AccessResult {
    return (this.#result ??= AccessResult.of(
      this.state,
      this.reason,
      this.cacheability,
      this.error,
    ));
  }

  /** Resolves when the run has settled, or has read one more of its inputs. */
  whenMoreIsKnown(): Promise<void> {
    return new Promise((resolve) => (this.#waiting ??= []).push(resolve));
  }

  readArgs(): object {
    if (!this.readsArgs) this.argsKey = stableKey(this.args);
    this.#noteRead('args');
    return this.args;
  }

  readParent(): unknown {
    this.isUncacheable = true;
    this.#noteRead('parent');
    const { parent } = this;
    if (parent instanceof UntrustedParent) return parent.view(this.#refuseProperty.bind(this));
    if (!(parent instanceof UnloadedParent)) return parent;
    if (parent.type === this.check.entity?.name && parent.id === this.id) return this.entity;
    throw (this.fault = parent.needed);
  }

  readContext(): unknown {
    this.isUncacheable = true;
    return this.host.caller.context;
  }

  readIdentity(context: 'user' | 'user.roles'): Identity {
    this.varyBy(context);
    return this.host.caller.identity;
  }

  hasPermission(name: string): boolean {
    this.varyBy('user.permissions');
    return this.host.caller.hasPermission(name);
  }

  rowsWith(name: string, shape: Shape): Predicate {
    this.varyBy('user.permissions');
    if (this.host.caller.asksGroups(name, shape)) this.varyBy(MEMBERSHIPS);
    return this.host.caller.rowsWith(name, shape);
  }

  vary(name: string): unknown {
    try {
      const values = this.host.caller.contextValues;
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
    return this.#whileOpen(async () => {
      const entity = this.host.caller.engine.entity(type);
      const id = toId(givenId);
      const loaded = await (id === undefined ? undefined : this.host.rows.load(entity, id));
      if (!loaded) return null;
      this.dependOn(loaded);
      return loadedRows.register(loaded);
    });
  }

  holds(name: string, type: string, id: unknown): Promise<boolean> {
    const asked = this.#whileOpen(async () => {
      const { caller, record } = this.host;
      const decision = await this.host.holds(name, type, id);
      if (decision.fault) throw (this.fault ??= decision.fault);
      const { cacheTags, cacheContexts } = decision.toResult();
      for (const context of cacheContexts) this.varyBy(context);
      const maxAge = Math.max(0, decision.expiresAt - caller.readAt) / 1000;
      // Its rows may have come from the context, so they count as being that old.
      const read = { cacheTags, cacheContexts, maxAge, stamp: record.contextStamp };
      if (maxAge < Infinity || cacheTags.length > 0) this.dependOn(read);
      return decision.allowed;
    });
    const answer = WatchedPromise.of(asked);
    (this.#answers ??= []).push(answer);
    return answer;
  }

  #whileOpen<T>(read: () => Promise<T>): Promise<T> {
    const watch = async (): Promise<T> => {
      this.#openLoads++;
      try {
        return await read();
      } catch (error) {
        throw this.#noteFault(error);
      } finally {
        this.#openLoads--;
      }
    };
    const promise = watch();
    // A check may start two loads and await only the first: that must not end the process.
    promise.catch(() => undefined);
    return promise;
  }

  #callWith(loaded: Loaded): MaybePromise<CheckRun> {
    this.dependOn(loaded);
    this.entity = loaded.row ?? undefined;
    if (this.entity) return this.#call(loaded);
    // The write that creates the row may not know its id beforehand, and so cannot invalidate it.
    this.isUncacheable = true;
    return this.#settle();
  }

  #call(loaded?: Loaded): MaybePromise<CheckRun> {
    let returned: unknown;
    try {
      returned = loadedRows.lend(loaded, this.check.program.call, this);
    } catch (error) {
      return this.#fail(error);
    }
    if (!isPromise(returned)) return this.#finish(returned);
    if (loaded) loadedRows.register(loaded);
    return Promise.resolve(returned).then(this.#finish.bind(this), this.#fail.bind(this));
  }

  #finish(returned: unknown): CheckRun {
    try {
      ({ result: this.#returned, value: this.value } = this.check.program.read(returned, this));
      // A promise is truthy, so `holds(...) && isAuthor` would allow whatever the answer is.
      if (this.#answers?.some(({ isAwaited }) => !isAwaited) && this.#returned.isAllowed())
        throw new TypeError('It allowed without awaiting one of its calls of holds().');
      const { cacheContexts } = this.#returned;
      if (cacheContexts.length > 0) {
        for (const name of cacheContexts) this.host.caller.contextValues.assertKnown(name);
      }
    } catch (error) {
      return this.#fail(error);
    }
    if (this.readsArgs) this.fault ??= missedArgs.get(this.args);
    // A load that is still open has no tags yet.
    if (this.#openLoads > 0) this.isUncacheable = true;
    return this.#settle();
  }

  #fail(error: unknown): CheckRun {
    if (!this.#unreadable) this.#noteFault(error);
    return this.#settle();
  }

  #settle(): CheckRun {
    if (this.#unreadable) this.#returned = AccessResult.neutral(this.#unreadable.message);
    this.allowed = this.state === 'allowed';
    this.isSettled = true;
    this.#wakeWaiting();
    this.host.settled(this);
    return this;
  }

  #noteRead(input: RunInput): void {
    if (this.inputsRead.includes(input)) return;
    this.inputsRead = this.inputsRead === NOTHING ? ONLY[input] : [...this.inputsRead, input];
    this.#wakeWaiting();
  }

  #wakeWaiting(): void {
    if (this.#waiting) for (const wake of this.#waiting.splice(0)) wake();
  }

  /** Holds even if the check catches the error: it would be deciding without the property. */
  #refuseProperty(reason: string): never {
    this.host.caller.engine.warnOnce(reason);
    throw (this.#unreadable ??= new UnreadableProperty(reason));
  }

  /** Holds even if the check catches the error: it would be deciding without the data. */
  #noteFault(error: unknown): unknown {
    this.fault ??=
      error instanceof MissingInput
        ? error
        : this.host.reportFault(`The check ${quote(this.check.name)} failed.`, error);
    return error;
  }
}
