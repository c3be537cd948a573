import type { Link } from '../../condition/Link.js';
import { readValue } from '../../condition/readValue.js';
import { JoiningRow, UnknownValue, valueOf } from '../../condition/rowValues.js';
import type { Shape } from '../../condition/Shape.js';
import { AccessResult } from '../../result/AccessResult.js';
import { FOR_NOW } from '../../result/cacheability.js';
import { type Decision, fixedDecision } from '../../rules/Verdict.js';
import { andThen, type MaybePromise } from '../../support/maybePromise.js';
import { getOrCreate } from '../../support/values.js';
import { Decider } from '../Decider.js';
import type { Entity } from '../rows/Entity.js';
import type { LinkRequest } from '../rows/LinkLoader.js';
import { Match } from '../rows/Match.js';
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
    onUnknown: (property: string) => void,
  ) {
    const { engine, context } = caller;
    const entity = engine.entity(shape.name);
    super(entity, context, engine.log, record);
    for (const row of rows) {
      const slot = new Slot(row.id, engine.log, Infinity).fill(row.whole(onUnknown), [
        entity.tag(row.id),
      ]);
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
  /** The keys of the stored rows that the write replaces. */
  readonly #replaced: ReadonlySet<string>;
  /** By a foreign key and then by its value, the write's rows that have it. Those in which it is unknown are under `undefined`. */
  readonly #byKey = new Map<string, Map<unknown, object[]>>();
  /** Says what a function was first given that is unknown. */
  #unknownRead: string | undefined;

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
    this.#loader = new DraftLoader(
      entity.shape,
      real.rowsOf(entity),
      real,
      this.#rows,
      (property) => {
        this.#unknownRead ??= new UnknownValue(property).message;
      },
    );
    this.#replaced = new Set(this.#rows.flatMap((row) => (row.isNew ? [] : row.key)));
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
      if (this.#unknownRead === undefined) return decision;
      return {
        ...fixedDecision(AccessResult.neutral(this.#unknownRead).setCacheMaxAge(0)),
        isUnreadable: true,
      };
    });
  }

  /** A function would take the unknown for a "no", and may allow for that reason. */
  override holds(name: string, type: string, id: unknown): MaybePromise<Decision> {
    return andThen(super.holds(name, type, id), (decision) => {
      if (decision instanceof Match && decision.isUnknown)
        this.#unknownRead ??= `The write does not say which groups the ${type} will be in.`;
      return decision;
    });
  }

  override linkedRows(from: string, link: Link, key: string): MaybePromise<readonly object[]> {
    const stored = super.linkedRows(from, link, key);
    const { name, shape } = this.entity;
    if (link.entity !== name) return stored;
    const byOwner = getOrCreate(this.#byKey, link.to, () => this.#groupBy(link));
    const isUntouched = (row: object): boolean =>
      this.#replaced.size === 0 || !this.#replaced.has(spellId(shape, this.entity.idOf(row)));
    return andThen(stored, (rows) => [
      ...rows.filter(isUntouched),
      ...(byOwner.get(readValue(link.type, key)) ?? []),
      ...(byOwner.get(undefined) ?? []),
    ]);
  }

  override reportFault(message: string, cause: unknown): Error {
    return cause instanceof UnknownValue ? cause : this.real.reportFault(message, cause);
  }

  #groupBy({ to, type }: Link): Map<unknown, object[]> {
    const byOwner = new Map<unknown, object[]>();
    for (const row of this.#rows) {
      const { properties } = row;
      const owner = row.isUnknown(to) ? undefined : valueOf(this.entity.name, properties, to, type);
      getOrCreate(byOwner, owner, () => []).push(
        row.changes(to) ? new JoiningRow(properties) : properties,
      );
    }
    return byOwner;
  }
}
