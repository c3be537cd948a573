import { stableKey } from '../../cache/stableKey.js';
import { ConditionError } from '../../condition/ConditionPlace.js';
import type { CallerPredicate } from '../../condition/Predicate.js';
import { readCondition } from '../../condition/readCondition.js';
import type { Shape } from '../../condition/Shape.js';
import { ANONYMOUS_ID } from '../../policy/Account.js';
import { type Cacheability, PERMANENT } from '../../result/cacheability.js';
import { andThen, attempt, type MaybePromise } from '../../support/maybePromise.js';
import { isPlainObject, orNothing, quote } from '../../support/values.js';
import type { CallerCondition } from '../Caller.js';
import { MEMBERSHIPS } from '../ContextValues.js';
import { missedArgs, MissingInput } from '../faults.js';
import type { WhereRunInput } from '../options.js';
import type { BoundWhere } from './BoundCheck.js';
import { recordingView } from './recordingView.js';
import { readInput, Run, type RunHost } from './Run.js';

const inputOf = recordingView<WhereRun, WhereRunInput>(
  ['account', 'params', 'load', 'vary', 'context'],
  (run, key) => (key === 'now' ? run.now : key === 'args' ? run.readArgs() : readInput(run, key)),
  ['now', 'args'],
);

/** Reading `args` may throw, if they are not known. */
export interface ArgsInput {
  readonly args: object;
}

/** Stands for arguments that are not known. A `where` that reads them gives no condition. */
export function withoutArgs(message: string): ArgsInput {
  return {
    get args(): never {
      throw new MissingInput(message);
    },
  };
}

/** Equal for equal arguments. */
export function keyOfArgs(input: ArgsInput): unknown {
  const args = orNothing(() => input.args);
  return args ? (stableKey(args) ?? args) : input;
}

/** One call of a `where`. Its condition may come from the clock, so no other operation gets it. */
export class WhereRun extends Run implements CallerCondition {
  predicate: CallerPredicate = false;
  /** The condition as the `where` wrote it. */
  written: unknown = false;
  /** The key of the arguments as they were when first read. */
  argsKey: unknown = undefined;
  /** The objects in the arguments, once it has read those. */
  #fromClient: Set<unknown> | undefined = undefined;

  constructor(
    host: RunHost,
    readonly bound: BoundWhere,
    private readonly input: ArgsInput,
  ) {
    super(host);
  }

  /** A new object each time, so that a `where` which changes it moves no other's clock. */
  get now(): Date {
    return new Date(this.host.caller.readAt);
  }

  get readsArgs(): boolean {
    return this.argsKey !== undefined;
  }

  readArgs(): object {
    this.bound.hasReadArgs = true;
    this.argsKey ??= keyOfArgs(this.input);
    try {
      const { args } = this.input;
      this.#fromClient ??= objectsIn(args);
      return args;
    } catch (error) {
      throw this.noteFault(error);
    }
  }

  get cacheability(): Cacheability {
    return this.mergeWith(PERMANENT, this.bound.check.maxAge ?? 0);
  }

  /** Never throws or rejects. */
  start(): MaybePromise<WhereRun> {
    const end = (): WhereRun => {
      if (this.openLoads > 0) this.isUncacheable = true;
      if (this.#fromClient) this.fault ??= missedArgs.get(this.input.args);
      return this;
    };
    return attempt(
      () =>
        andThen(this.bound.check.where(inputOf(this)), (written) => {
          this.predicate = this.read(written, this.bound.entity.shape);
          this.written = written;
        }),
      end,
      (error) => {
        this.noteFault(error);
        return end();
      },
    );
  }

  /** Reads its condition, or a part of it. Throws if that is not valid. */
  read(condition: unknown, of: Shape): CallerPredicate {
    const { caller } = this.host;
    const has = (name: string, shape: Shape): CallerPredicate => {
      this.varyBy('user.permissions');
      if (caller.asksGroups(name, shape)) this.varyBy(MEMBERSHIPS);
      return caller.rowsWith(name, shape);
    };
    try {
      return readCondition(condition, of, {
        shapes: caller.engine.shapes,
        has,
        nobody: ANONYMOUS_ID,
        isFromClient: this.#fromClient?.has.bind(this.#fromClient),
      });
    } catch (error) {
      if (!(error instanceof ConditionError)) throw error;
      throw new ConditionError(
        `The condition of ${quote(this.bound.name)} is not valid. ${error.message}`,
      );
    }
  }
}

function objectsIn(args: object): Set<unknown> {
  const found = new Set<object>([args]);
  // A Set's iterator also visits what is added meanwhile. A getter stands for a value that a question left out.
  for (const object of found) {
    for (const { value } of Object.values(Object.getOwnPropertyDescriptors(object)))
      if (Array.isArray(value) || isPlainObject(value)) found.add(value);
  }
  return found;
}
