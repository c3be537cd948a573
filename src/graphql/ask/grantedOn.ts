import { groupTypesOf } from '../../condition/Shape.js';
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
  if (!entity || groupTypesOf(entity.shape, engine.shapes).size === 0) return siteWide;

  let id: string | undefined;
  try {
    id = entity.parseId(givenId);
  } catch (error) {
    throw decider.reportFault(`The ${type} in question failed to load.`, error);
  }
  const others = caller.policy.grantableNames().filter((name) => !caller.permissions.has(name));
  const decisions = await Promise.all(others.map((name) => decider.holds(name, type, id)));
  for (const { fault } of decisions) if (fault) throw fault;
  return [...siteWide, ...others.filter((_name, index) => decisions[index]?.allowed)].sort();
}
