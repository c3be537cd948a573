import type { MaybePromise } from '../support/maybePromise.js';
import type { BoundCheck } from './BoundCheck.js';
import { CheckRun } from './CheckRun.js';
import type { Operation } from './Operation.js';
import type { AskedRow } from './RowLoader.js';
import { Runs } from './Runs.js';

/**
 * An operation's first runs of a check, for the head of a list. They are set up while the loader
 * works, so that little but the checks is left to do when the rows arrive. Until then nothing else
 * knows of them. They are dropped if the operation has run the check meanwhile, or if another has
 * cached a decision for one of the rows.
 */
export class FirstRuns {
  readonly #table = new Runs();
  readonly #runs: CheckRun[] = [];
  #rows: readonly AskedRow[] = [];

  constructor(
    private readonly operation: Operation,
    private readonly check: BoundCheck,
    private readonly objects: readonly unknown[],
    private readonly ids: readonly (string | undefined)[],
    private readonly args: object,
  ) {}

  /**
   * How many objects in a row the check allows at once. `Operation.decide` finds the runs of the
   * others, if they had any. Never rejects.
   */
  pass(): MaybePromise<number> {
    const { operation, check, ids, args } = this;
    const arrival = operation.prefetch(check, ids, args, this.#setUp.bind(this));
    return arrival ? arrival.then(this.#run.bind(this)) : 0;
  }

  /** Ends at the first id that is not being loaded for it: one that is missing, repeated or known. */
  #setUp(rows: readonly AskedRow[]): void {
    const { operation, check, objects, ids, args } = this;
    let count = 0;
    for (const { id } of rows) {
      if (id !== ids[count]) break;
      const run = new CheckRun(operation, this.#table, check, id, objects[count], args, undefined);
      this.#table.add(run, run);
      count = this.#runs.push(run);
    }
    this.#rows = rows.slice(0, count);
  }

  #run(): number {
    const { operation, check, args } = this;
    const rows = this.#rows;
    if (rows.length === 0 || operation.hasRuns(check)) return 0;
    for (const { id } of rows) if (!operation.isUndecided(check, id, args)) return 0;
    return operation.adopt(check, this.#table, rows.length, this.#start.bind(this));
  }

  #start(): number {
    const rows = this.#rows;
    let passed = 0;
    for (let index = 0; index < rows.length; index++) {
      const run = this.#runs[index] as CheckRun;
      const row = rows[index] as AskedRow;
      // Left to itself, a run loads an outdated row again, and meets the failure of its batch.
      void run.start(row.isReady ? row : undefined);
      if (run.allowed && passed === index) passed++;
    }
    return passed;
  }
}
