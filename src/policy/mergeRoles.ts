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
    const [had, has] = [new Set(base.permissions), new Set(ours.permissions)];
    const kept = theirs.permissions.filter((name) => has.has(name) || !had.has(name));
    const granted = ours.permissions.filter((name) => !had.has(name));
    const pick = <Key extends keyof Role>(key: Key): Role[Key] =>
      ours[key] === base[key] ? theirs[key] : ours[key];
    return {
      ...theirs,
      label: pick('label'),
      weight: pick('weight'),
      isAdmin: pick('isAdmin'),
      permissions: [...new Set([...kept, ...granted])],
    };
  });
}
