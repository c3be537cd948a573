import type { Role } from '../policy/Role.js';
import { findRole, RoleChangeError, type RoleEdit } from '../policy/roleEdits.js';
import { quote } from '../support/values.js';

/**
 * Puts these roles in this order, in the places that they hold between them. The rest stay. The site
 * roles have one order, and each group type has its own.
 */
export function orderRoles(givenIds: readonly string[]): RoleEdit {
  const ids = givenIds.map((id) => id.normalize());
  return (policy) => {
    const waiting = ids.map((id, at) => {
      const role = findRole(id, policy);
      if (ids.indexOf(id) < at) throw new RoleChangeError(`The role ${quote(id)} is named twice.`);
      return role;
    });
    const [first] = waiting;
    const isInOrder = (role: Role): boolean => role.groupType === first?.groupType;
    const stranger = waiting.find((role) => !isInOrder(role));
    if (first && stranger) {
      throw new RoleChangeError(
        `The roles ${quote(first.id)} and ${quote(stranger.id)} have no order between them. Name only site roles, or only roles of one group type.`,
      );
    }
    const places = policy.rolesInOrder().filter(isInOrder);
    // Trading weights leaves the other roles as they are stored, but equal weights hold no order.
    const hasTies = new Set(places.map(({ weight }) => weight)).size < places.length;
    const ordered = places.map((role, at) => ({
      ...(ids.includes(role.id) ? (waiting.shift() ?? role) : role),
      weight: hasTies ? at : role.weight,
    }));
    return [...ordered, ...policy.rolesInOrder().filter((role) => !isInOrder(role))];
  };
}
