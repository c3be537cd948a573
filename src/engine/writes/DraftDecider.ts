import type { Link } from '../../condition/Link.js';
import { readValue } from '../../condition/readValue.js';
import { JoiningRow, UnknownValue, valueOf } from '../../condition/rowValues.js';
import type { Shape } from '../../condition/Shape.js';
import { AccessResult } from '../../result/AccessResult.js';
import { FOR_NOW } from '../../result/cacheability.js';
import { type Decision, fixedDecision } from '../../rules/Verdict.js';
import { andThen, type MaybePromise } from '../../support/maybePromise.js';
import { Decider } from '../Decider.js';
import type { Entity } from '../rows/Entity.js';
import type { LinkRequest } from '../rows/LinkLoader.js';
import { RowLoader, Slot } from '../rows/RowLoader.js';
import type { BoundCheck } from '../runs/BoundCheck.js';
import type { RunInput } from '../runs/CheckRun.js';
import type { DraftRow } from './DraftRow.js';
import { spellId } from './readValues.js';

/** Gives the rows of a write in place of the stored ones. */
class DraftLoader extends RowLoader {
  readonly #slots = new Map<string, Slot>();

  constructor(
    private readonly shape: Shape,
    private readonly real: RowLoader,
    { caller, record }: Decider,
    rows: readonly DraftRow[],
  ) {
    const { engine, context } = caller;
    const entity = engine.entity(shape.name);
    super(entity, context, engine.log, record);
    for (const row of rows) {
      const slot = new Slot(row.id, engine.log, Infinity).fill(row.whole(), [entity.tag(row.id)]);
      slot.copy = { row: row.properties, ...FOR_NOW, stamp: record.stamp };
      this.#slots.set(row.key, slot);
    }
  }

  override load(id: string): MaybePromise<Slot> {
    return this.#slots.get(spellId(this.shape, id)) ?? this.real.load(id);
  }

  override linkedTo(request: LinkRequest, id: string): MaybePromise<readonly object[]> {
    return this.real.linkedTo(request, id);
  }
}

/** Decides as if a write had been made. It neither reads the cache nor fills it. */
export class DraftDecider extends Decider {
  readonly #rows: readonly DraftRow[];
  readonly #loader: DraftLoader;

  constructor(
    private readonly real: Decider,
    private readonly entity: Entity,
    rows: readonly DraftRow[],
  ) {
    const { stamp, contextStamp, dependencies, contextWithheld, isForManyCallers } = real.record;
    super(real.caller, {
      stamp,
      contextStamp,
      dependencies,
      contextWithheld,
      isForManyCallers,
      hasWritten: true,
    });
    this.#rows = rows.filter(({ isMissing }) => !isMissing);
    this.#loader = new DraftLoader(entity.shape, real.rowsOf(entity), real, this.#rows);
  }

  override rowsOf(entity: Entity): RowLoader {
    return entity === this.entity ? this.#loader : this.real.rowsOf(entity);
  }

  /** A function that has read an unknown value may have meant to forbid, so no alternative overrules it. */
  override decide(
    check: BoundCheck,
    id: string | undefined,
    input: RunInput,
  ): MaybePromise<Decision> {
    return andThen(super.decide(check, id, input), (decision) => {
      const property = this.#rows.find(({ unknownRead }) => unknownRead !== undefined)?.unknownRead;
      if (property === undefined) return decision;
      return {
        ...fixedDecision(
          AccessResult.neutral(new UnknownValue(property).message).setCacheMaxAge(0),
        ),
        isUnreadable: true,
      };
    });
  }

  override linkedRows(from: string, link: Link, key: string): MaybePromise<readonly object[]> {
    const stored = super.linkedRows(from, link, key);
    const { name, shape } = this.entity;
    if (link.entity !== name) return stored;
    const owner = readValue(link.type, key);
    const written = new Set(this.#rows.flatMap((row) => (row.isNew ? [] : row.key)));
    const there = this.#rows
      .filter(
        (row) =>
          row.isUnknown(link.to) || valueOf(name, row.properties, link.to, link.type) === owner,
      )
      .map((row) => (row.changes(link.to) ? new JoiningRow(row.properties) : row.properties));
    const isUntouched = (row: object): boolean =>
      written.size === 0 || !written.has(spellId(shape, this.entity.idOf(row)));
    return andThen(stored, (rows) => [...rows.filter(isUntouched), ...there]);
  }

  override reportFault(message: string, cause: unknown): Error {
    return cause instanceof UnknownValue ? cause : this.real.reportFault(message, cause);
  }
}
