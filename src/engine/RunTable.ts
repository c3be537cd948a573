import { stableKey } from '../cache/stableKey.js';
import { getOrCreate } from '../support/values.js';
import type { CheckRun } from './CheckRun.js';

/**
 * The runs of one check on one entity within an operation.
 *
 * One run answers for every parent and all arguments, until some run reads either. From then on,
 * runs are told apart by it.
 */
export class RunTable {
  /** Changes whenever runs come to be told apart by something more. */
  version = 0;
  #byParent = false;
  #byArgs = false;
  #runs: CheckRun[] = [];
  #index: Map<unknown, Map<unknown, CheckRun>> | undefined = undefined;
  #waiting: (() => void)[] | undefined = undefined;

  find(parent: unknown, args: object): CheckRun | undefined {
    if (!this.#index) return this.#runs[this.#runs.length - 1];
    return this.#index.get(this.#argsKey(args))?.get(this.#parentKey(parent));
  }

  add(run: CheckRun): void {
    this.#runs.push(run);
    if (this.#index) this.#file(this.#index, run);
  }

  /**
   * Resolves when the run has settled, or has turned out to depend on its parent or arguments.
   * Those who wait then start their own runs at once, in time to share its batch of loads.
   */
  whenKnown(run: Promise<CheckRun>): Promise<unknown> {
    return new Promise<unknown>((resolve) => {
      (this.#waiting ??= []).push(() => resolve(undefined));
      void run.then(resolve);
    });
  }

  noteReadOfParent(): void {
    if (this.#byParent) return;
    this.#byParent = true;
    this.#refile();
  }

  noteReadOfArgs(args: object): string | undefined {
    if (!this.#byArgs) {
      this.#byArgs = true;
      this.#refile();
    }
    return stableKey(args);
  }

  #refile(): void {
    this.version++;
    this.#index = new Map();
    for (const run of this.#runs) this.#file(this.#index, run);
    for (const wake of this.#waiting?.splice(0) ?? []) wake();
  }

  #file(index: Map<unknown, Map<unknown, CheckRun>>, run: CheckRun): void {
    const key = run.argsKey ?? this.#argsKey(run.args);
    getOrCreate(index, key, newMap).set(this.#parentKey(run.parent), run);
  }

  #argsKey(args: object): unknown {
    return this.#byArgs ? (stableKey(args) ?? args) : undefined;
  }

  #parentKey(parent: unknown): unknown {
    return this.#byParent ? parent : undefined;
  }
}

const newMap = (): Map<unknown, CheckRun> => new Map();
