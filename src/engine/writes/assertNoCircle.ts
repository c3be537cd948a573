import { ringOf } from '../../condition/Shape.js';
import type { Decider } from '../Decider.js';
import type { Entity } from '../rows/Entity.js';
import { rowsAbove } from '../rows/groupsOf.js';
import type { DraftRow } from './DraftRow.js';
import { InvalidWrite, spellId } from './readValues.js';

/** How many rows share one walk. All together could pass the limit on its rows. */
const ROWS_PER_WALK = 100;

/** Rejects with an `InvalidWrite` if `in` may lead from a row that moves back to that row. `after` has the rows. */
export async function assertNoCircle(
  after: Decider,
  entity: Entity,
  rows: readonly DraftRow[],
): Promise<void> {
  const ring = ringOf(entity.shape, after.caller.engine.shapes);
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

  // Nothing is inside a new row, unless it links two others.
  if (rows.some((row) => (!row.isNew || isLinkRow) && keys.some((key) => row.isUnknown(key))))
    throw new InvalidWrite('The write leaves a key unknown that may close a circle.');
  const moved = rows.filter((row) => keys.some((key) => row.changes(key) && row.sets(key)));
  if (moved.some(({ isMissing }) => isMissing))
    throw new InvalidWrite('The row to move does not exist.');

  /** Only a row that lies above one of those that walk together needs a walk of its own. */
  async function assertNoneAboveItself(together: readonly DraftRow[]): Promise<void> {
    const start = together.map(({ key, properties }) => ({ entity, key, row: properties }));
    const above = await rowsAbove(after, start, ({ shape }) => ring.includes(shape), true);
    const reached = new Set(
      above.flatMap((each) => (each.entity === entity ? spellId(entity.shape, each.key) : [])),
    );
    const suspects = together.filter(({ key }) => reached.has(key));
    if (suspects.length > 0 && together.length === 1)
      throw new InvalidWrite(`The write would put a ${entity.name} inside itself.`);
    await Promise.all(suspects.map((row) => assertNoneAboveItself([row])));
  }
  await Promise.all(
    Array.from({ length: Math.ceil(moved.length / ROWS_PER_WALK) }, (_, at) =>
      assertNoneAboveItself(moved.slice(at * ROWS_PER_WALK, (at + 1) * ROWS_PER_WALK)),
    ),
  );
}
