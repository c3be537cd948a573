import type { GroupShape, Link } from '../../condition/Link.js';
import type { Value } from '../../condition/Predicate.js';
import { JoiningRow, keyAt, newKeyOf, UnknownValue, valueOf } from '../../condition/rowValues.js';
import { groupTypesOf } from '../../condition/Shape.js';
import type { Entity } from './Entity.js';
import type { MatchHost } from './Match.js';
import { assertWithinLimits } from './Walk.js';

/** One group: a row of an entity that has a `group`. */
export interface GroupRow {
  readonly group: GroupShape;
  readonly id: Value;
}

/** A row with its declared properties. `key` is its id in one spelling. */
export interface PlacedRow {
  readonly entity: Entity;
  readonly key: string;
  readonly row: object;
}

/**
 * The groups that a row is, or is in, from the nearest up. No row is loaded for a way that leads to
 * no type of group that `matters`, nor above a level with a group that `isEnough`. Rejects if a loader does.
 */
export async function groupsOf(
  host: MatchHost,
  entity: Entity,
  id: string | undefined,
  matters: (groupType: string) => boolean,
  isEnough?: (found: GroupRow) => boolean,
): Promise<GroupRow[]> {
  const { shapes } = host.caller.engine;
  const isWanted = ({ shape }: Entity): boolean => [...groupTypesOf(shape, shapes)].some(matters);
  const own = isWanted(entity) ? await placedRow(host, entity, id) : [];
  const isLast = isEnough && ((row: PlacedRow): boolean => asGroup(row).some(isEnough));
  const above = await rowsAbove(host, own, isWanted, false, isLast);
  const others = above.filter((each) => each.entity !== entity || each.key !== own[0]?.key);
  return [...own, ...others].flatMap(asGroup);
}

function asGroup({ entity: { name, shape }, row }: PlacedRow): GroupRow[] {
  const { group } = shape;
  if (!group || newKeyOf(row) !== undefined) return [];
  const id = valueOf(name, row, group.id, group.idType);
  return id === null ? [] : [{ group, id }];
}

/** Nothing if the row is missing. */
export async function placedRow(
  host: MatchHost,
  entity: Entity,
  id: string | undefined,
): Promise<PlacedRow[]> {
  const row = id ? (await host.propertiesOf(entity, id)).row : null;
  return id && row ? [{ entity, key: entity.keyOf(id), row }] : [];
}

/**
 * The rows that `in` leads to from these, in any number of steps, a level at a time. A row that a write
 * adds to a to-many relation is followed only if it `joins`. It ends at a level with a row that `isLast`.
 */
export async function rowsAbove(
  host: MatchHost,
  start: readonly PlacedRow[],
  isWanted: (entity: Entity) => boolean,
  joins: boolean,
  isLast?: (row: PlacedRow) => boolean,
): Promise<PlacedRow[]> {
  const { engine } = host.caller;
  const follow = async ({ entity, row }: PlacedRow, link: Link): Promise<PlacedRow[]> => {
    const other = engine.entity(link.entity);
    const key = isWanted(other) ? knownKeyAt(entity.name, row, link) : undefined;
    if (!key || !link.isMany) return placedRow(host, other, key);
    host.useForNow();
    return (await host.linkedRows(entity.name, link, key)).flatMap((linked, index) => {
      if (linked instanceof JoiningRow && !joins) return [];
      const found = linked instanceof JoiningRow ? linked.row : linked;
      // A row that only links two others may have no id.
      const id = newKeyOf(found) ?? other.findId(found) ?? `\0${link.relation} ${key} ${index}`;
      return { entity: other, key: other.keyOf(id), row: found };
    });
  };

  const above = new Map<string, PlacedRow>();
  // Each round of a circle counts once, however many entities it passes.
  const perRound = Math.max(
    1,
    ...[...engine.shapes.values()].flatMap(({ circles }) => circles.map((path) => path.length)),
  );
  for (let [level, depth] = [start, 0]; level.length > 0; depth++) {
    if (isLast && level.some(isLast)) break;
    assertWithinLimits(
      start[0]?.entity.name ?? '',
      (depth - engine.shapes.size) / perRound,
      above.size,
    );
    const found = await Promise.all(
      level.flatMap((each) => each.entity.shape.in.map((link) => follow(each, link))),
    );
    level = found
      .flat()
      .filter((each) => above.size < above.set(each.entity.tag(each.key), each).size);
  }
  return [...above.values()];
}

function knownKeyAt(entity: string, row: object, link: Link): string | undefined {
  try {
    return keyAt(entity, row, link);
  } catch (error) {
    if (error instanceof UnknownValue) return undefined;
    throw error;
  }
}
