import type { CallerPredicate } from '../../condition/Predicate.js';
import { ConditionError, readCondition } from '../../condition/readCondition.js';
import type { Shape } from '../../condition/Shape.js';
import { ANONYMOUS_ID } from '../../policy/Account.js';
import { type Cacheability, PERMANENT } from '../../result/cacheability.js';
import { andThen, attempt, type MaybePromise } from '../../support/maybePromise.js';
import { quote } from '../../support/values.js';
import type { CallerCondition } from '../Caller.js';
import { MEMBERSHIPS } from '../ContextValues.js';
import type { WhereRunInput } from '../options.js';
import type { BoundWhere } from './BoundCheck.js';
import { recordingView } from './recordingView.js';
import { readInput, Run, type RunHost } from './Run.js';

const inputOf = recordingView<WhereRun, WhereRunInput>(
  ['account', 'params', 'load', 'vary', 'context'],
  (run, key) => (key === 'now' ? run.now : readInput(run, key)),
  ['now'],
);

/** One call of a `where`. Its condition may come from the clock, so no other operation gets it. */
export class WhereRun extends Run implements CallerCondition {
  predicate: CallerPredicate = false;
  /** The condition as the `where` wrote it. */
  written: unknown = false;

  constructor(
    host: RunHost,
    readonly bound: BoundWhere,
  ) {
    super(host);
  }

  /** A new object each time, so that a `where` which changes it moves no other's clock. */
  get now(): Date {
    return new Date(this.host.caller.readAt);
  }

  get cacheability(): Cacheability {
    return this.mergeWith(PERMANENT, this.bound.check.maxAge ?? 0);
  }

  /** Never throws or rejects. */
  start(): MaybePromise<WhereRun> {
    const end = (): WhereRun => {
      if (this.openLoads > 0) this.isUncacheable = true;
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
      });
    } catch (error) {
      if (!(error instanceof ConditionError)) throw error;
      throw new ConditionError(
        `The condition of ${quote(this.bound.name)} is not valid. ${error.message}`,
      );
    }
  }
}
