import type { Policy } from '../../policy/Policy.js';
import type { Role } from '../../policy/Role.js';
import { own } from '../../support/values.js';
import type { FieldgateCatalog, FieldgateRole } from '../generated/types.js';

const compare = (a: string, b: string): number => (a < b ? -1 : Number(a > b));

export function catalogOf(policy: Policy, language?: string | null): FieldgateCatalog {
  return {
    permissions: [...policy.permissions.values()].sort(
      (a, b) => compare(a.provider, b.provider) || compare(a.name, b.name),
    ),
    roles: policy.rolesInOrder().map((role) => describeRole(role, language)),
  };
}

export function describeRole(role: Role, language?: string | null): FieldgateRole {
  const { id, weight, isAdmin, status } = role;
  const label = own(role.translations, language ?? '') ?? role.label;
  return { id, label, weight, isAdmin, status, permissions: [...role.permissions].sort() };
}
