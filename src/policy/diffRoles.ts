import { isDeepStrictEqual } from 'node:util';
import { isSameKind } from './groupRoles.js';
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

/** Applies what changed in the configured roles, and keeps what was changed at run time. */
export function mergeRoles(
  configuredBefore: readonly Role[],
  configuredNow: readonly Role[],
  running: readonly Role[],
): Role[] {
  const [before, now, live] = [byId(configuredBefore), byId(configuredNow), byId(running)];
  return [...new Set([...now.keys(), ...live.keys()])].flatMap((id) => {
    const [base, theirs, ours] = [before.get(id), now.get(id), live.get(id)];
    if (!base) return ours ?? theirs ?? [];
    if (!theirs || !ours) return [];
    // It was deleted, and another role has taken its id.
    if (!isSameKind(base, ours)) return ours;
    // What was granted inside groups must not move to the whole site, or to other callers.
    const keepsGains = isSameKind(base, theirs);
    const [had, has] = [new Set(base.permissions), new Set(ours.permissions)];
    const kept = theirs.permissions.filter((name) => has.has(name) || !had.has(name));
    const granted = ours.permissions.filter((name) => keepsGains && !had.has(name));
    const pick = <Key extends keyof Role>(key: Key): Role[Key] =>
      ours[key] === base[key] ? theirs[key] : ours[key];
    return {
      ...theirs,
      label: pick('label'),
      weight: pick('weight'),
      isAdmin: pick('isAdmin') && (keepsGains || theirs.isAdmin),
      permissions: [...new Set([...kept, ...granted])],
    };
  });
}
