import type { CheckRun } from './CheckRun.js';
import { type ARGS, type PARENT, RunTable } from './RunTable.js';

/** The runs of one check within an operation. An entity has a table once a run reads an input. */
export class Runs {
  readonly #byEntity = new Map<unknown, CheckRun | RunTable>();

  has(entity: unknown): boolean {
    return this.#byEntity.has(entity);
  }

  find(entity: unknown, parent: unknown, args: object): CheckRun | undefined {
    const found = this.#byEntity.get(entity);
    return found instanceof RunTable ? found.find(parent, args) : found;
  }

  /** Files `answer` under the inputs of `run`. */
  add(run: CheckRun, answer: CheckRun): void {
    const found = this.#byEntity.get(run.key);
    if (found instanceof RunTable) return found.add(run, answer);
    run.filedBy = 0;
    this.#byEntity.set(run.key, answer);
  }

  noteRead(run: CheckRun, input: typeof PARENT | typeof ARGS): void {
    let found = this.#byEntity.get(run.key);
    if (!(found instanceof RunTable)) this.#byEntity.set(run.key, (found = new RunTable(found)));
    found.noteRead(run, input);
  }
}
