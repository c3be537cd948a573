import type { Dependency } from '../../result/cacheability.js';
import { isPromise, type MaybePromise } from '../../support/maybePromise.js';
import { getOrCreate } from '../../support/values.js';
import type { CallerCondition } from '../Caller.js';
import type { BoundPermissions, BoundWhere } from './BoundCheck.js';
import type { RunHost } from './Run.js';
import { type ArgsInput, keyOfArgs, WhereRun, withoutArgs } from './WhereRun.js';

export type BoundCondition = BoundWhere | BoundPermissions;

/** For loading ahead, before a field's arguments are known. */
export const UNKNOWN_ARGS = withoutArgs('The arguments are not known yet.');

/** One caller's conditions. A `where` runs once, or once for each set of arguments if it reads them. */
export class ConditionMemo {
  readonly #byCheck = new Map<BoundCondition, MaybePromise<CallerCondition>>();
  #byArgs: Map<BoundCondition, Map<unknown, MaybePromise<CallerCondition>>> | undefined;

  constructor(
    private readonly host: RunHost & { readonly record: { readonly dependencies: Dependency[] } },
  ) {}

  /** Never throws or rejects. */
  get(check: BoundCondition, input: ArgsInput): MaybePromise<CallerCondition> {
    const first = this.#byCheck.get(check);
    if (!first) return this.#make(check, input, this.#byCheck, check);
    if (isPromise(first)) return first.then(this.#forInput.bind(this, check, input));
    if (first instanceof WhereRun && !first.readsArgs && !first.isCurrent)
      return this.#make(check, input, this.#byCheck, check);
    return this.#forInput(check, input, first);
  }

  /** The first run answers for all arguments, unless it has read them. */
  #forInput(
    check: BoundCondition,
    input: ArgsInput,
    first: CallerCondition,
  ): MaybePromise<CallerCondition> {
    if (!(first instanceof WhereRun) || !first.readsArgs) return first;
    const runs = getOrCreate(
      (this.#byArgs ??= new Map()),
      check,
      () => new Map([[first.argsKey, first]]),
    ) as Map<unknown, MaybePromise<CallerCondition>>;
    const key = keyOfArgs(input);
    const known = runs.get(key);
    return known && (!(known instanceof WhereRun) || known.isCurrent)
      ? known
      : this.#make(check, input, runs, key);
  }

  #make<Key>(
    check: BoundCondition,
    input: ArgsInput,
    memo: Map<Key, MaybePromise<CallerCondition>>,
    key: Key,
  ): MaybePromise<CallerCondition> {
    const { host } = this;
    const made =
      check.kind === 'where'
        ? new WhereRun(host, check, input).start()
        : host.caller.conditionFor(check.rule, check.entity.shape, check.failure);
    const keep = (condition: CallerCondition): CallerCondition => {
      memo.set(key, condition);
      // Such a run decides nothing, so its fault must not keep the response out of a cache.
      const isInVain =
        input === UNKNOWN_ARGS && condition instanceof WhereRun && condition.readsArgs;
      if (!isInVain) host.record.dependencies.push(condition);
      return condition;
    };
    if (!isPromise(made)) return keep(made);
    const pending = made.then(keep);
    memo.set(key, pending);
    return pending;
  }
}
