import type { Catalog, Role } from './api.js';
import type { Draft } from './Draft.js';

export function isFieldgates(coordinate: string): boolean {
  return /^Fieldgate[A-Z]|\.fieldgate[A-Z]/.test(coordinate);
}

/** What a group type's grid leaves out at first. Never a permission that one of its roles has. */
export function idlePermissions(catalog: Catalog, roles: readonly Role[], draft: Draft): string[] {
  const entry = catalog.askedElsewhere.find(({ groupType }) => groupType === roles[0]?.groupType);
  return (entry?.permissions ?? []).filter(
    (name) => !roles.some((role) => role.permissions.has(name) || draft.holds(role, name)),
  );
}
