import { stableKey } from '../cache/stableKey.js';
import { PagedMap } from '../support/PagedMap.js';
import { getOrCreate } from '../support/values.js';
import type { CheckRun } from './CheckRun.js';

export const PARENT = 1;
export const ARGS = 2;

const ANY = Symbol('any');

type ByParent = PagedMap<unknown, CheckRun>;

/**
 * The runs of one check on one entity within an operation.
 *
 * One run answers for every parent and all arguments, until some run reads either. From then on,
 * new runs are told apart by it.
 */
export class RunTable {
  #reads = 0;
  #forAll: CheckRun | undefined;
  #byParent: ByParent | undefined = undefined;
  /** By arguments, then by parent. */
  #byArgs: Map<unknown, ByParent> | undefined = undefined;

  constructor(forAll: CheckRun | undefined) {
    this.#forAll = forAll;
  }

  find(parent: unknown, args: object): CheckRun | undefined {
    const ofArgs = this.#byArgs?.get(stableKey(args) ?? args);
    return ofArgs?.get(parent) ?? ofArgs?.get(ANY) ?? this.#byParent?.get(parent) ?? this.#forAll;
  }

  /** Files `answer` under the inputs of `run`. */
  add(run: CheckRun, answer: CheckRun = run): void {
    run.filedBy = this.#reads;
    const index = this.#indexOf(run);
    if (index) index.set(parentKey(run), answer);
    else this.#forAll = answer;
  }

  /**
   * If the run was answering for other inputs, it no longer can. Those who wait for it then start
   * their own runs at once, in time to share its batch of loads.
   */
  noteRead(run: CheckRun, input: typeof PARENT | typeof ARGS): void {
    this.#reads |= input;
    if (run.filedBy === undefined || run.filedBy & input) return;
    const index = this.#indexOf(run);
    if (index?.get(parentKey(run)) === run) index.delete(parentKey(run));
    if (this.#forAll === run) this.#forAll = undefined;
    this.add(run);
    run.wakeWaiting();
  }

  #indexOf({ filedBy = 0, argsKey, args }: CheckRun): ByParent | undefined {
    if (filedBy & ARGS) {
      const key = argsKey ?? stableKey(args) ?? args;
      return getOrCreate((this.#byArgs ??= new Map()), key, () => new PagedMap());
    }
    return filedBy & PARENT ? (this.#byParent ??= new PagedMap()) : undefined;
  }
}

function parentKey({ filedBy = 0, parent }: CheckRun): unknown {
  return filedBy & PARENT ? parent : ANY;
}
