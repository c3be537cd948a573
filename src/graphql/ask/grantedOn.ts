import { keyAt, valueOf } from '../../condition/matches.js';
import { groupTypesOf } from '../../condition/Shape.js';
import { PER_MEMBERSHIPS } from '../../engine/Caller.js';
import type { Entity } from '../../engine/rows/Entity.js';
import { quote } from '../../support/values.js';
import { questionError } from '../errors.js';
import type { Standpoint } from './findScope.js';

/** The names that the caller holds on a row, in order. A missing row has the site-wide ones alone. */
export async function grantedOn(
  { guard, operation }: Standpoint,
  type: string,
  givenId: unknown,
): Promise<string[]> {
  const { engine, settings } = guard;
  const decider = await operation.deciderForResolver(settings.account);
  const { caller } = decider;
  operation.usesPermissions = true;
  const entity = engine.entities.get(type);
  // Under `hideDenied`, an error would tell which names are entities.
  if (!entity && !settings.hidesDenied) throw questionError(`${quote(type)} is no entity.`);
  const siteWide = caller.permissions.names();
  if (!entity || caller.permissions.isAdmin) return siteWide;

  /** What is held in the row itself, if it is a group, and in the groups that it is in. */
  const namesOn = async (of: Entity, id: string | undefined): Promise<string[]> => {
    const { group, in: links } = of.shape;
    const mayHold = (groupType: string): boolean => caller.memberships.mayHoldIn(groupType);
    if (id === undefined || ![...groupTypesOf(of.shape, engine.shapes)].some(mayHold)) return [];
    const { row } = await decider.propertiesOf(of, id);
    if (!row) return [];
    const groupId = group && valueOf(of.name, row, group.id, group.idType);
    const above = await Promise.all(
      links.map(async (link) =>
        namesOn(engine.entity(link.entity), keyAt(of.name, row, link) || undefined),
      ),
    );
    return [
      ...(group && groupId != null ? caller.memberships.namesIn(group, groupId) : []),
      ...above.flat(),
    ];
  };
  try {
    if (engine.hasGroups)
      operation.dependencies.push({ cacheability: PER_MEMBERSHIPS, expiresAt: Infinity });
    const inGroups = await namesOn(entity, entity.parseId(givenId));
    return inGroups.length > 0 ? [...new Set([...siteWide, ...inGroups])].sort() : siteWide;
  } catch (error) {
    decider.useForNow();
    throw decider.reportFault(`The ${type} in question failed to load.`, error);
  }
}
