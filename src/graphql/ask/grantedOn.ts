import { PER_MEMBERSHIPS } from '../../engine/Caller.js';
import { groupsOf } from '../../engine/rows/groupsOf.js';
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

  try {
    if (engine.hasGroups)
      operation.dependencies.push({ cacheability: PER_MEMBERSHIPS, expiresAt: Infinity });
    const mayHold = (groupType: string): boolean => caller.memberships.mayHoldIn(groupType);
    const groups = await groupsOf(decider, entity, entity.parseId(givenId), mayHold);
    const inGroups = groups.flatMap(({ group, id }) => caller.memberships.namesIn(group, id));
    return inGroups.length > 0 ? [...new Set([...siteWide, ...inGroups])].sort() : siteWide;
  } catch (error) {
    decider.useForNow();
    throw decider.reportFault(`The ${type} in question failed to load.`, error);
  }
}
