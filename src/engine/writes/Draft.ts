import type { Link } from '../../condition/Link.js';
import { keyAt } from '../../condition/rowValues.js';
import { keysOfIn, shapesAbove } from '../../condition/Shape.js';
import type { Write } from '../../rules/RuleTree.js';
import { quote } from '../../support/values.js';
import type { Decider } from '../Decider.js';
import type { Entity } from '../rows/Entity.js';
import { rowsAbove } from '../rows/groupsOf.js';
import { DraftDecider } from './DraftDecider.js';
import { DraftRow } from './DraftRow.js';
import { InvalidWrite, spellId, type WrittenItem } from './readValues.js';

/** The rows of one write, as it would leave them. */
export class Draft {
  #after: DraftDecider | undefined;

  private constructor(
    private readonly real: Decider,
    private readonly entity: Entity,
    readonly rows: readonly DraftRow[],
  ) {}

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

  /** Whether the rows will be as they are stored, as far as their declared properties go. */
  get changesNothing(): boolean {
    return this.rows.every(
      ({ isNew, values, unknown }) => !isNew && values.size + unknown.length === 0,
    );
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
    return this.rows.some((row) => row.changes(from) && row.values.get(from) == null);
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
    await Promise.all(
      this.rows.flatMap((row) => [this.#assertIdIsFree(row), this.#assertNoCircle(row)]),
    );
  }

  /** Otherwise an upsert could take a row over. */
  async #assertIdIsFree({ isNew, hasId, id }: DraftRow): Promise<void> {
    if (!isNew || !hasId) return;
    const { row, idsInBatch } = await this.real.rowsOf(this.entity).load(id);
    // A database may take `ABC` for the stored `abc`, and its loader then gives that row.
    const isAlike = (stored: string): boolean =>
      LOOSELY.compare(stored.trimEnd(), id.trimEnd()) === 0;
    if (row || idsInBatch.some(isAlike)) throw new InvalidWrite('The id is taken.');
  }

  async #assertNoCircle(row: DraftRow): Promise<void> {
    const { entity } = this;
    const { shapes } = this.real.caller.engine;
    const ring = [...shapesAbove(entity.shape, shapes)].filter((each) =>
      shapesAbove(each, shapes).has(entity.shape),
    );
    const keys = ring.flatMap((shape) =>
      shape.in.flatMap((link) => {
        const holder = link.isMany ? link.entity : shape.name;
        const isOnRing = ring.some(({ name }) => name === link.entity);
        return holder === entity.name && isOnRing ? (link.isMany ? link.to : link.from) : [];
      }),
    );
    if (!keys.some((key) => row.changes(key) && row.values.get(key) !== null)) return;
    if (row.isMissing) throw new InvalidWrite('The row to move does not exist.');
    const start = { entity, key: row.key, row: row.properties };
    const above = await rowsAbove(this.after, [start], ({ shape }) => ring.includes(shape), true);
    if (above.some((each) => each.entity === entity && spellId(entity.shape, each.key) === row.key))
      throw new InvalidWrite(`The write would put a ${entity.name} inside itself.`);
  }
}

const LOOSELY = new Intl.Collator('en', { sensitivity: 'base', numeric: true });
