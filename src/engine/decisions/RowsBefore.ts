import type { Decision } from '../../cache/Decision.js';
import type { Loaded } from '../../result/loadedRows.js';
import { attempt, type MaybePromise } from '../../support/maybePromise.js';
import { getOrCreate, toError } from '../../support/values.js';
import type { BoundCheck } from '../runs/BoundCheck.js';
import { CheckRun, type RunHost } from '../runs/CheckRun.js';
import { Decider } from './Decider.js';

/** Rows as they were before a write, so that one which the write deletes can still be judged. */
export class RowsBefore {
  readonly #deciders = new Map<Decider, Decider>();

  constructor(
    /** The tags of the rows that the mutation named. */
    private readonly named: ReadonlySet<string>,
    /** Those rows, and the ones that their checks load, by tag. */
    private readonly rows: ReadonlyMap<string, Loaded>,
  ) {}

  /** Judges a row that is still there as it is, and a deleted one by the rows from before. */
  decide(
    now: Decider,
    check: BoundCheck,
    id: string | undefined,
    parent: unknown,
    args: object,
  ): MaybePromise<Decision> {
    const { entity } = check;
    const asItIs = (): MaybePromise<Decision> => now.decide(check, id, parent, args);
    if (!entity || id === undefined || !this.named.has(entity.tag(id))) return asItIs();
    return attempt(
      () => now.rows.load(entity, id),
      ({ row }) => (row ? asItIs() : this.#asItWas(now).decide(check, id, parent, args)),
      asItIs,
    );
  }

  /** A decider of its own, so that a question about the deleted row never gets these answers. */
  #asItWas(now: Decider): Decider {
    return getOrCreate(this.#deciders, now, () => new Decider(now.caller, now.record, this.rows));
  }
}

/** Runs a check for the sake of the rows that it loads. Its answer and its faults are dropped. */
export function rehearse(
  { caller, rows, record }: Decider,
  check: BoundCheck,
  id: string,
  row: object,
): MaybePromise<unknown> {
  const host: RunHost = {
    caller,
    rows,
    record,
    settled: () => undefined,
    reportFault: (_message, cause) => toError(cause),
  };
  return new CheckRun(host, check, id, row, {}).start();
}
