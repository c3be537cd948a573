import type { Decision } from '../cache/Decision.js';
import type { MaybePromise } from '../support/maybePromise.js';
import { getOrCreate } from '../support/values.js';
import type { BoundCheck } from './BoundCheck.js';
import { CheckRun } from './CheckRun.js';
import type { Operation } from './Operation.js';
import { Runs } from './Runs.js';

/** One operation's runs of every check, so that none is made twice. */
export class OwnRuns {
  readonly #byCheck = new Map<BoundCheck, Runs>();

  constructor(
    private readonly operation: Operation,
    private readonly decisions: readonly Decision[],
  ) {}

  of(check: BoundCheck): Runs | undefined {
    return this.#byCheck.get(check);
  }

  adopt(check: BoundCheck, runs: Runs): void {
    this.#byCheck.set(check, runs);
  }

  /** An earlier run that answers for these inputs, unless an invalidation has outdated it. */
  reuse(
    check: BoundCheck,
    key: unknown,
    parent: unknown,
    args: object,
  ): MaybePromise<Decision> | undefined {
    const run = this.of(check)?.find(key, parent, args);
    if (!run) return undefined;
    if (!run.isSettled) return this.#waitFor(run, parent, args);
    const { log } = this.operation.engine;
    const isCurrent =
      run.askedAt === log.position || log.isCurrent(run.toResult().cacheTags, run.askedAt);
    return isCurrent ? run : undefined;
  }

  start(
    check: BoundCheck,
    id: string | undefined,
    parent: unknown,
    args: object,
    deletedRow?: object,
  ): MaybePromise<CheckRun> {
    const runs = getOrCreate(this.#byCheck, check, newRuns);
    const run = new CheckRun(this.operation, runs, check, id, parent, args, deletedRow);
    const outcome = run.start();
    // Keeping one run for a thousand rows that were decided alike spares the collector the rest.
    const last = this.decisions.at(-1);
    runs.add(run, run.isSettled && run.isLike(last) ? last : run);
    return outcome;
  }

  /** A run that turns out to read the parent or the arguments may not answer for these after all. */
  #waitFor(run: CheckRun, parent: unknown, args: object): Promise<Decision> {
    const { check, id, deletedRow, filedBy } = run;
    return run.whenKnown().then(() => {
      if (run.filedBy === filedBy) return run;
      return deletedRow && id !== undefined
        ? this.operation.decideOnDeleted(check, id, deletedRow, parent, args)
        : this.operation.decide(check, id, parent, args);
    });
  }
}

const newRuns = (): Runs => new Runs();
