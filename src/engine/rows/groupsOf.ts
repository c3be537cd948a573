import { keyAt, valueOf } from '../../condition/matches.js';
import type { Value } from '../../condition/Predicate.js';
import { type GroupShape, groupTypesOf } from '../../condition/Shape.js';
import type { Entity } from './Entity.js';
import type { MatchHost } from './Match.js';

/** One group: a row of an entity that has a `group`. */
export interface GroupRow {
  readonly group: GroupShape;
  readonly id: Value;
}

/**
 * The groups that a row is, or is in, from the nearest up. No row is loaded for a way that leads to
 * no type of group that `matters`. Rejects if a loader does.
 */
export async function groupsOf(
  host: MatchHost,
  entity: Entity,
  id: string | undefined,
  matters: (groupType: string) => boolean,
): Promise<GroupRow[]> {
  const { engine } = host.caller;
  const { group, in: links } = entity.shape;
  if (id === undefined || ![...groupTypesOf(entity.shape, engine.shapes)].some(matters)) return [];
  const { row } = await host.propertiesOf(entity, id);
  if (!row) return [];
  const groupId = group && valueOf(entity.name, row, group.id, group.idType);
  const above = await Promise.all(
    links.map(async (link) =>
      groupsOf(
        host,
        engine.entity(link.entity),
        keyAt(entity.name, row, link) || undefined,
        matters,
      ),
    ),
  );
  return [...(group && groupId != null ? [{ group, id: groupId }] : []), ...above.flat()];
}
