import { type Catalog, type GroupType, nameOf, type Role } from './api.js';

/** Who has a group role, in plain words. Nothing for a site role. */
export function holdersOf({ scope, globalRole }: Role, roles: readonly Role[]): string | undefined {
  if (scope === null) return undefined;
  if (scope === 'individual') return 'Members who are given it';
  const siteRole = roles.find(({ id, groupType }) => id === globalRole && groupType === null);
  if (!globalRole) return 'Nobody: it names no site role';
  if (!siteRole) return `Nobody: there is no site role ${globalRole}`;
  if (!siteRole.status) return `Nobody: the site role ${siteRole.label} is switched off`;
  const isInsider = scope === 'insider';
  if (globalRole === 'authenticated') return isInsider ? 'All members' : 'Signed-in non-members';
  if (globalRole === 'anonymous' && !isInsider) return 'Visitors who are not signed in';
  return `${isInsider ? 'Members' : 'Non-members'} with the site role ${siteRole.label}`;
}

/** With its group type, for where roles of several grids meet. */
export function fullLabel(role: Role, { roles, groupTypes }: Catalog): string {
  const label = nameOf(role, roles);
  const type = groupTypes.find(({ id }) => id === role.groupType);
  return type ? `${label} (${type.label})` : label;
}

/** Where the grants of one grid hold. */
export function extentOf(type: GroupType | undefined): string {
  if (!type) return 'These roles grant everywhere, in every group too.';
  if (type.isUnused) return 'No entity has this group type, so these roles grant nothing.';
  return 'These roles grant only inside a group of this type. They add to what site roles grant.';
}
