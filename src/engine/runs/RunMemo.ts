import { stableKey } from '../../cache/stableKey.js';
import { getOrCreate } from '../../support/values.js';
import type { BoundCheck } from './BoundCheck.js';
import type { CheckRun, RunInput } from './CheckRun.js';

type Branch = Map<unknown, CheckRun>;

const newBranch = (): Branch => new Map();
const newForks = (): Record<RunInput, Branch> => ({ parent: new Map(), args: new Map() });

/**
 * Remembers runs, so that each check runs once for the same inputs.
 *
 * A run answers for every parent and all arguments, except as far as it has read them. So the runs
 * for one id form a tree: beneath a run are those whose inputs differ in something that it read.
 */
export class RunMemo {
  readonly #byCheck = new Map<BoundCheck, Branch>();
  readonly #forks = new Map<CheckRun, Record<RunInput, Branch>>();

  /** The run that answers for these inputs, going by what it has read so far. */
  find(
    check: BoundCheck,
    id: string | undefined,
    parent: unknown,
    args: object,
  ): CheckRun | undefined {
    let run = this.#byCheck.get(check)?.get(id);
    while (run) {
      const input = firstDifference(run, parent, args);
      if (!input) break;
      run = this.#forks.get(run)?.[input].get(keyOf(input, parent, args));
    }
    return run;
  }

  /** Puts a run where `find` looks for its inputs, in place of any that is there. */
  add(run: CheckRun): void {
    const { check, id, parent, args } = run;
    let branch = getOrCreate(this.#byCheck, check, newBranch);
    let key: unknown = id;
    for (let above = branch.get(key); above; above = branch.get(key)) {
      const input = firstDifference(above, parent, args);
      if (!input) break;
      branch = getOrCreate(this.#forks, above, newForks)[input];
      key = keyOf(input, parent, args);
    }
    branch.set(key, run);
  }
}

/** The first thing that a run read in which these inputs differ from its own. */
export function firstDifference(
  run: CheckRun,
  parent: unknown,
  args: object,
): RunInput | undefined {
  for (const input of run.inputsRead) {
    const own = input === 'parent' ? run.parent : (run.argsKey ?? run.args);
    if (!Object.is(own, keyOf(input, parent, args))) return input;
  }
  return undefined;
}

function keyOf(input: RunInput, parent: unknown, args: object): unknown {
  return input === 'parent' ? parent : (stableKey(args) ?? args);
}
