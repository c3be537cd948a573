import type { Policy } from '../../policy/Policy.js';
import type { Role } from '../../policy/Role.js';
import { own } from '../../support/values.js';
import type { FieldgateCatalog, FieldgateRole } from '../generated/types.js';

const compare = (a: string, b: string): number => (a < b ? -1 : Number(a > b));

export function catalogOf(
  policy: Policy,
  groupTypes: ReadonlyMap<string, string>,
  language?: string | null,
): FieldgateCatalog {
  return {
    permissions: [...policy.permissions.values()].sort(
      (a, b) => compare(a.provider, b.provider) || compare(a.name, b.name),
    ),
    roles: policy.rolesInOrder().map((role) => describeRole(role, language)),
    groupTypes: [...groupTypes]
      .map(([id, label]) => ({ id, label }))
      .sort((a, b) => compare(a.id, b.id)),
  };
}

export function describeRole(role: Role, language?: string | null): FieldgateRole {
  const { id, weight, isAdmin, status, groupType, scope, globalRole } = role;
  const label = own(role.translations, language ?? '') ?? role.label;
  const permissions = [...role.permissions].sort();
  return { id, label, weight, isAdmin, status, permissions, groupType, scope, globalRole };
}
