import type { Link } from '../../condition/Link.js';
import { keyAt } from '../../condition/rowValues.js';
import { keysOfIn } from '../../condition/Shape.js';
import type { Write } from '../../rules/RuleTree.js';
import { getOrCreate, quote } from '../../support/values.js';
import type { Decider } from '../Decider.js';
import type { Entity } from '../rows/Entity.js';
import type { RowLoader } from '../rows/RowLoader.js';
import { assertNoCircle } from './assertNoCircle.js';
import { DraftDecider } from './DraftDecider.js';
import { DraftRow } from './DraftRow.js';
import { InvalidWrite, type WrittenItem } from './readValues.js';

/** The rows of one write, as it would leave them. */
export class Draft {
  /** Whether the rows will be as they are stored, as far as their declared properties go. */
  readonly changesNothing: boolean;
  #after: DraftDecider | undefined;

  private constructor(
    private readonly real: Decider,
    private readonly entity: Entity,
    readonly rows: readonly DraftRow[],
  ) {
    this.changesNothing = rows.every(
      ({ isNew, values, unknown }) => !isNew && values.size + unknown.length === 0,
    );
  }

  /** Rejects with an `InvalidWrite` if the values describe no rows. */
  static async of(
    real: Decider,
    { kind, entity: name }: Write,
    items: readonly WrittenItem[],
  ): Promise<Draft> {
    const entity = real.caller.engine.entity(name);
    const rows = items.map((item, index) => new DraftRow(entity, kind === 'creates', item, index));
    if (rows.length === 0) throw new InvalidWrite('The list is empty.');
    if (new Set(rows.map(({ key }) => key)).size < rows.length)
      throw new InvalidWrite('An id is repeated.');
    const draft = new Draft(real, entity, rows);
    real.useForNow();
    if (kind === 'updates' && !draft.changesNothing)
      await Promise.all(
        rows.map(async (row) => (row.stored = (await real.rowsOf(entity).load(row.id)).row)),
      );
    return draft;
  }

  get after(): Decider {
    return (this.#after ??= new DraftDecider(this.real, this.entity, this.rows));
  }

  /** The ids of the rows that it puts rows into. */
  destinations(link: Link): string[] {
    const moved = this.rows.filter((row) => row.changes(link.from) && !row.isUnknown(link.from));
    return [
      ...new Set(moved.flatMap((row) => keyAt(this.entity.name, row.properties, link) ?? [])),
    ];
  }

  /** Whether it clears a key, or leaves one unknown. */
  leaves({ from }: Link): boolean {
    return this.rows.some((row) => row.changes(from) && !row.sets(from));
  }

  /** Rejects with an `InvalidWrite` if no rule can allow it. */
  async assertPossible(): Promise<void> {
    const { name, shape, addPermission } = this.entity;
    const moves = ({ from }: Link): boolean => this.rows.some((row) => row.changes(from));
    const moving = keysOfIn(shape).find(moves);
    if (moving && addPermission === undefined)
      throw new InvalidWrite(
        `The write may change ${quote(moving.from)}, and the entity ${name} has no "addPermission".`,
      );
    if (this.rows.some((row) => row.getsAnotherId()))
      throw new InvalidWrite(`A write cannot change a row's id.`);
    await this.#assertIdsAreFree();
    await assertNoCircle(this.after, this.entity, this.rows);
  }

  /**
   * Otherwise an upsert could take a row over. A database may take `ABC` or `+1` for an id that it
   * spells otherwise, so these ids are asked for alone, and any row that comes back counts.
   */
  async #assertIdsAreFree(): Promise<void> {
    const { real, entity } = this;
    const ids = this.rows.flatMap(({ isNew, hasId, id }) => (isNew && hasId ? id : []));
    if (ids.length === 0) return;
    const fetch = (): Promise<object[]> => entity.fetch(ids, real.caller.context);
    const shared =
      real.record.isForManyCallers && getOrCreate(FETCHED, real.rowsOf(entity), () => new Map());
    const stored = await (shared ? getOrCreate(shared, JSON.stringify(ids), fetch) : fetch());
    if (stored.length > 0) throw new InvalidWrite('The id is taken.');
  }
}

/** The users of one `whoCan` share their loaders, and so these answers. */
const FETCHED = new WeakMap<RowLoader, Map<string, Promise<object[]>>>();
