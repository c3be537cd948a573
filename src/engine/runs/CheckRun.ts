import { stableKey } from '../../cache/stableKey.js';
import { AccessResult, type AccessState, type OwnError } from '../../result/AccessResult.js';
import type { Cacheability } from '../../result/cacheability.js';
import { type Loaded, loadedRows } from '../../result/loadedRows.js';
import type { Decision } from '../../rules/Verdict.js';
import { isPromise, type MaybePromise, WatchedPromise } from '../../support/maybePromise.js';
import { quote } from '../../support/values.js';
import { missedArgs, UnloadedParent, UnreadableProperty, UntrustedParent } from '../faults.js';
import type { CheckInput } from '../options.js';
import type { BoundFunction } from './BoundCheck.js';
import { recordingView } from './recordingView.js';
import { readInput, Run, type RunHost } from './Run.js';

/** What a check is given besides its row. Either may be worked out only when it is read. */
export interface RunInput {
  readonly parent: unknown;
  readonly args: object;
}

// It has no reason, so that even with reasons exposed a missing row looks like a denied one.
const MISSING = AccessResult.neutral();
const NOTHING: readonly (keyof RunInput)[] = [];
const ONLY = { parent: ['parent'], args: ['args'] } as const;

const inputOf = recordingView<CheckRun, CheckInput>(
  ['account', 'parent', 'args', 'params', 'entity', 'load', 'holds', 'vary', 'context'],
  (run, key) => {
    switch (key) {
      case 'parent':
        return run.readParent();
      case 'entity':
        return run.entity;
      case 'args':
        return run.readArgs();
      case 'holds':
        return run.holds.bind(run);
      default:
        return readInput(run, key);
    }
  },
);

function call(run: CheckRun): unknown {
  const { check } = run.bound;
  return check(inputOf(run));
}

/** One call of a check that is a function, and what it decided. */
export class CheckRun extends Run implements Decision {
  readonly cached = false;
  isSettled = false;
  entity: object | undefined = undefined;
  /** Which parts of its input it has read, in the order in which it did. */
  inputsRead = NOTHING;
  /** The key of the arguments as they were when first read. */
  argsKey: string | undefined = undefined;
  #returned = MISSING;
  #unreadable: UnreadableProperty | undefined = undefined;
  #waiting: (() => void)[] | undefined = undefined;
  #answers: WatchedPromise<boolean>[] | undefined = undefined;

  constructor(
    protected override readonly host: RunHost & { settled(run: CheckRun): void },
    readonly bound: BoundFunction,
    readonly id: string | undefined,
    readonly input: RunInput,
  ) {
    super(host);
  }

  /** Never throws or rejects. */
  start(): MaybePromise<CheckRun> {
    const { entity } = this.bound;
    if (!entity || this.id === undefined) return this.#call();
    const loaded = this.host.rowsOf(entity).load(this.id);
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

  get readsArgs(): boolean {
    return this.inputsRead.includes('args');
  }

  /** Whether it asked to outlive the operation, and nothing it read stands in the way. */
  get isLasting(): boolean {
    if (this.fault || this.isUncacheable) return false;
    return this.firstRow !== undefined || AccessResult.asksToBeCached(this.#returned);
  }

  get cacheability(): Cacheability {
    return this.mergeWith(this.#returned, this.isLasting ? Infinity : 0);
  }

  /** Resolves when the run has settled, or has read one more part of its input. */
  whenMoreIsKnown(): Promise<void> {
    return new Promise((resolve) => (this.#waiting ??= []).push(resolve));
  }

  readArgs(): object {
    const { args } = this.input;
    if (!this.readsArgs) this.argsKey = stableKey(args);
    this.#noteRead('args');
    return args;
  }

  readParent(): unknown {
    this.isUncacheable = true;
    this.#noteRead('parent');
    const { parent } = this.input;
    if (parent instanceof UntrustedParent) return parent.view(this.#refuseProperty.bind(this));
    if (!(parent instanceof UnloadedParent)) return parent;
    if (parent.type === this.bound.entity?.name && parent.id === this.id) return this.entity;
    throw (this.fault = parent.needed);
  }

  holds(name: string, type: string, id: unknown): Promise<boolean> {
    if (this.isSettled && this.state === 'allowed')
      this.host.caller.engine.warnOnce(
        `The check ${quote(this.bound.name)} called holds() after it had allowed. Is an await missing?`,
      );
    this.noteAsked([name, type, id]);
    const asked = this.whileOpen(async () => {
      const { caller, record } = this.host;
      const { state, fault, cacheability, expiresAt } = await this.host.holds(name, type, id);
      if (fault) throw (this.fault ??= fault);
      const { cacheTags, cacheContexts } = cacheability;
      for (const context of cacheContexts) this.varyBy(context);
      const maxAge = Math.max(0, expiresAt - caller.readAt) / 1000;
      // Its rows may have come from the context, so they count as being that old.
      const read = { cacheTags, cacheContexts, maxAge, stamp: record.contextStamp };
      if (maxAge < Infinity || cacheTags.length > 0) this.dependOn(read);
      return state === 'allowed';
    });
    const answer = WatchedPromise.of(asked);
    (this.#answers ??= []).push(answer);
    return answer;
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
      returned = loadedRows.lend(loaded, call, this);
    } catch (error) {
      return this.#fail(error);
    }
    if (!isPromise(returned)) return this.#finish(returned);
    if (loaded) loadedRows.register(loaded);
    return Promise.resolve(returned).then(this.#finish.bind(this), this.#fail.bind(this));
  }

  #finish(returned: unknown): CheckRun {
    try {
      this.#returned = readResult(returned);
      // A promise is truthy, so `holds(...) && isAuthor` would allow whatever the answer is. So would
      // `names.some(async (name) => await holds(...))`.
      if (this.#answers?.some(isUnheard) && this.#returned.isAllowed())
        throw new TypeError('It allowed without awaiting one of its calls of holds().');
      const { cacheContexts } = this.#returned;
      if (cacheContexts.length > 0) {
        for (const name of cacheContexts) this.host.caller.contextValues.assertKnown(name);
      }
    } catch (error) {
      return this.#fail(error);
    }
    if (this.readsArgs) this.fault ??= missedArgs.get(this.input.args);
    if (this.openLoads > 0) this.isUncacheable = true;
    return this.#settle();
  }

  #fail(error: unknown): CheckRun {
    if (!this.#unreadable) this.noteFault(error);
    return this.#settle();
  }

  #settle(): CheckRun {
    if (this.#unreadable) this.#returned = AccessResult.neutral(this.#unreadable.message);
    this.isSettled = true;
    this.#wakeWaiting();
    this.host.settled(this);
    return this;
  }

  #noteRead(part: keyof RunInput): void {
    if (this.inputsRead.includes(part)) return;
    this.inputsRead = this.inputsRead === NOTHING ? ONLY[part] : [...this.inputsRead, part];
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
}

const isUnheard = ({ isAwaited, isPending }: WatchedPromise<boolean>): boolean =>
  !isAwaited || isPending;

function readResult(returned: unknown): AccessResult {
  if (typeof returned === 'boolean') return returned ? AccessResult.allowed() : MISSING;
  if (returned instanceof AccessResult) return returned;
  const kind = returned == null ? String(returned) : `a value of type ${typeof returned}`;
  throw new TypeError(`A check must return an AccessResult or a boolean, but returned ${kind}.`);
}
