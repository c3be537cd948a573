import { isDeepStrictEqual } from 'node:util';
import type { Role } from './Role.js';

const PROPERTIES = [
  'label',
  'weight',
  'isAdmin',
  'status',
  'translations',
  'extra',
  'groupType',
  'scope',
  'globalRole',
] as const;

export interface RoleChange {
  readonly role: string;
  readonly action: 'create' | 'update' | 'delete';
  readonly granted: readonly string[];
  readonly revoked: readonly string[];
  /** The properties that have a new value. */
  readonly set: Partial<Pick<Role, (typeof PROPERTIES)[number]>>;
}

/** One entry for each role that differs. The order of permissions does not count. */
export function diffRoles(before: Iterable<Role>, after: Iterable<Role>): RoleChange[] {
  const [was, is] = [byId(before), byId(after)];
  return [...new Set([...was.keys(), ...is.keys()])].sort().flatMap((id): RoleChange[] => {
    const [old, next] = [was.get(id), is.get(id)];
    const [granted, revoked] = [only(next, old), only(old, next)];
    const changed = next
      ? PROPERTIES.filter((key) => !isDeepStrictEqual(old?.[key], next[key]))
      : [];
    if (next && granted.length + revoked.length + changed.length === 0) return [];
    const set = Object.fromEntries(changed.map((key) => [key, next?.[key]]));
    return [
      { role: id, action: old ? (next ? 'update' : 'delete') : 'create', granted, revoked, set },
    ];
  });
}

export function byId(roles: Iterable<Role>): Map<string, Role> {
  return new Map([...roles].map((role) => [role.id, role]));
}

function only(role: Role | undefined, other: Role | undefined): string[] {
  const others = new Set(other?.permissions);
  return (role?.permissions ?? []).filter((name) => !others.has(name)).sort();
}
