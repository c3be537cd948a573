import type { Decision } from '../rules/Verdict.js';
import { attempt, type MaybePromise } from '../support/maybePromise.js';
import { getOrCreate, toError } from '../support/values.js';
import type { Caller, CallerCondition } from './Caller.js';
import { Decider } from './Decider.js';
import type { Entity } from './rows/Entity.js';
import type { RowLoader } from './rows/RowLoader.js';
import type { BoundCheck } from './runs/BoundCheck.js';
import type { RunInput } from './runs/CheckRun.js';
import type { BoundCondition } from './runs/ConditionMemo.js';
import type { ArgsInput } from './runs/WhereRun.js';

/** Rows as they were before a write, so that one which the write deletes can still be judged. */
export class RowsBefore {
  readonly #deciders = new WeakMap<Decider, Decider>();

  constructor(
    /** The tags of the rows that the mutation named. */
    private readonly named: ReadonlySet<string>,
    /** Those rows, and the ones that their checks load. */
    private readonly loaders: Map<Entity, RowLoader>,
    /** Who wrote. Deleting a group ends their membership in it. */
    private readonly writer: Caller,
  ) {}

  /** Judges a row that is still there as it is, and a deleted one by the rows from before. */
  decide(
    now: Decider,
    check: BoundCheck,
    id: string | undefined,
    input: RunInput,
  ): MaybePromise<Decision> {
    const { entity } = check;
    const asItIs = (): MaybePromise<Decision> => now.decide(check, id, input);
    if (!entity || id === undefined || !this.named.has(entity.tag(entity.keyOf(id))))
      return asItIs();
    return attempt(
      () => now.rowsOf(entity).load(id),
      ({ row }) => (row ? asItIs() : this.#asItWas(now).decide(check, entity.keyOf(id), input)),
      asItIs,
    );
  }

  /** A decider of its own, so that a question about the deleted row never gets these answers. */
  #asItWas(now: Decider): Decider {
    const { caller, record } = now;
    return getOrCreate(this.#deciders, now, () => {
      return new Decider(caller.withMembershipsOf(this.writer), record, this.loaders);
    });
  }
}

/** Decides for the sake of the rows that it loads for another decider. Answers and faults are dropped. */
export class Preloader extends Decider {
  constructor(private readonly real: Decider) {
    const { stamp, contextStamp } = real.record;
    // After the write the caller is read again, and their conditions may want other related rows.
    const record = { stamp, contextStamp, hasWritten: true, isForManyCallers: true };
    super(real.caller, { ...record, dependencies: [] }, real.loaders);
  }

  override conditionOf(check: BoundCondition, input: ArgsInput): MaybePromise<CallerCondition> {
    return this.real.conditionOf(check, input);
  }

  override reportFault(_message: string, cause: unknown): Error {
    return toError(cause);
  }
}
