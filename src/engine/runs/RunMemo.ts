import { stableKey } from '../../cache/stableKey.js';
import { getOrCreate } from '../../support/values.js';
import type { BoundFunction } from './BoundCheck.js';
import type { CheckRun, RunInput } from './CheckRun.js';

type Branch = Map<unknown, CheckRun>;

const newBranch = (): Branch => new Map();
const newForks = (): Record<keyof RunInput, Branch> => ({ parent: new Map(), args: new Map() });

/**
 * Remembers runs, so that each check runs once for the same inputs.
 *
 * A run answers for every parent and all arguments, except as far as it has read them. So the runs
 * for one id form a tree: beneath a run are those whose inputs differ in something that it read.
 */
export class RunMemo {
  readonly #byCheck = new Map<BoundFunction, Branch>();
  readonly #forks = new Map<CheckRun, Record<keyof RunInput, Branch>>();

  /** The run that answers for these inputs, going by what it has read so far. */
  find(check: BoundFunction, id: string | undefined, input: RunInput): CheckRun | undefined {
    let run = this.#byCheck.get(check)?.get(id);
    while (run) {
      const part = firstDifference(run, input);
      if (!part) break;
      run = this.#forks.get(run)?.[part].get(keyOf(part, input));
    }
    return run;
  }

  /** Puts a run where `find` looks for its inputs, in place of any that is there. */
  add(run: CheckRun): void {
    const { bound, id, input } = run;
    let branch = getOrCreate(this.#byCheck, bound, newBranch);
    let key: unknown = id;
    for (let above = branch.get(key); above; above = branch.get(key)) {
      const part = firstDifference(above, input);
      if (!part) break;
      branch = getOrCreate(this.#forks, above, newForks)[part];
      key = keyOf(part, input);
    }
    branch.set(key, run);
  }
}

/** The first part that a run read in which this input differs from its own. */
export function firstDifference(run: CheckRun, input: RunInput): keyof RunInput | undefined {
  for (const part of run.inputsRead) {
    const own = part === 'parent' ? run.input.parent : (run.argsKey ?? run.input.args);
    if (!Object.is(own, keyOf(part, input))) return part;
  }
  return undefined;
}

function keyOf(part: keyof RunInput, input: RunInput): unknown {
  return part === 'parent' ? input.parent : (stableKey(input.args) ?? input.args);
}
