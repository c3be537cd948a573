import type { Policy } from '../../policy/Policy.js';
import { ANONYMOUS, AUTHENTICATED, isGroupRole, type Role } from '../../policy/Role.js';

/** An account that has some roles, and no more than it needs to have them. */
export interface Holder {
  readonly siteRoles: readonly string[];
  /** For each type, it has all of these in one group. */
  readonly groupRoles: readonly Role[];
}

/** An id that the policy does not know counts as a site role. */
export function holderOf(policy: Policy, ids: readonly string[]): Holder {
  const own = siteRolesNeeded(policy, ids).filter((id) => id !== ANONYMOUS);
  return {
    siteRoles: own.length === 0 ? [ANONYMOUS] : [...new Set([AUTHENTICATED, ...own])],
    groupRoles: [...new Set(ids)].flatMap((id) => policy.roles.get(id) ?? []).filter(isGroupRole),
  };
}

/** Whether one account can have all these roles. An anonymous caller has no others. */
export function areCompatible(policy: Policy, ids: readonly string[]): boolean {
  const needed = new Set(siteRolesNeeded(policy, ids));
  return !needed.has(ANONYMOUS) || needed.size === 1;
}

/** The ids of the site roles, and then those of each group type's. */
export function roleColumns(policy: Policy): string[] {
  const roles = policy.rolesInOrder();
  const types = [...new Set(roles.map(({ groupType = '' }) => groupType))].sort();
  return types.flatMap((type) =>
    roles.filter(({ groupType = '' }) => groupType === type).map(({ id }) => id),
  );
}

function siteRolesNeeded(policy: Policy, ids: readonly string[]): string[] {
  return ids.map((id) => {
    const role = policy.roles.get(id);
    return role && isGroupRole(role) ? (role.globalRole ?? AUTHENTICATED) : id;
  });
}
