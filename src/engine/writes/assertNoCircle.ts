import { shapesAbove } from '../../condition/Shape.js';
import type { Decider } from '../Decider.js';
import type { Entity } from '../rows/Entity.js';
import { rowsAbove } from '../rows/groupsOf.js';
import type { DraftRow } from './DraftRow.js';
import { InvalidWrite, spellId } from './readValues.js';

/** Rejects with an `InvalidWrite` if `in` may lead from a row that moves back to that row. `after` has the rows. */
export async function assertNoCircle(
  after: Decider,
  entity: Entity,
  rows: readonly DraftRow[],
): Promise<void> {
  const { shapes } = after.caller.engine;
  const ring = [...shapesAbove(entity.shape, shapes)].filter((each) =>
    shapesAbove(each, shapes).has(entity.shape),
  );
  // The steps of a circle whose key is in this entity's rows.
  const links = ring.flatMap((shape) =>
    shape.in.filter(
      (link) =>
        ring.some(({ name }) => name === link.entity) &&
        (link.isMany ? link.entity : shape.name) === entity.name,
    ),
  );
  const keys = links.map((link) => (link.isMany ? link.to : link.from));
  const isLinkRow = links.some(({ isMany }) => isMany);

  async function assertNotAboveItself(row: DraftRow): Promise<void> {
    // Nothing is inside a new row, unless it links two others.
    if ((!row.isNew || isLinkRow) && keys.some((key) => row.isUnknown(key)))
      throw new InvalidWrite(`The write leaves a key unknown that may close a circle.`);
    if (!keys.some((key) => row.changes(key) && row.sets(key))) return;
    if (row.isMissing) throw new InvalidWrite('The row to move does not exist.');
    const start = { entity, key: row.key, row: row.properties };
    const above = await rowsAbove(after, [start], ({ shape }) => ring.includes(shape), true);
    if (above.some((each) => each.entity === entity && spellId(entity.shape, each.key) === row.key))
      throw new InvalidWrite(`The write would put a ${entity.name} inside itself.`);
  }
  if (keys.length > 0) await Promise.all(rows.map(assertNotAboveItself));
}
