import { isSameKind } from './groupRoles.js';
import type { Role } from './Role.js';

/** Applies what changed in the configured roles, and keeps what was changed at run time. */
export function mergeRoles(
  configuredBefore: readonly Role[],
  configuredNow: readonly Role[],
  running: readonly Role[],
): Role[] {
  const [before, now, live] = [configuredBefore, configuredNow, running].map(
    (roles) => new Map(roles.map((role) => [role.id, role])),
  ) as [Map<string, Role>, Map<string, Role>, Map<string, Role>];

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
