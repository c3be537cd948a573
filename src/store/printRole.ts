import { isDeepStrictEqual } from 'node:util';
import type { Role } from '../policy/Role.js';
import { editYaml } from './editYaml.js';

/** A role's file. Given the text it had, only what differs is changed. */
export function printRole(role: Role, old?: { text: string; role: Role }): string {
  const [was, is] = [old ? keysOf(old.role) : new Map<string, unknown>(), keysOf(role)];
  const changed = [...new Set([...is.keys(), ...was.keys()])].filter(
    (key) => !isDeepStrictEqual(was.get(key), is.get(key)),
  );
  return editYaml(old?.text ?? '', new Map(changed.map((key) => [key, is.get(key)])));
}

/** In the order in which Drupal exports them. */
function keysOf({
  id,
  label,
  weight,
  isAdmin,
  status,
  permissions,
  extra,
  groupType,
  scope,
  globalRole,
}: Role): Map<string, unknown> {
  const { uuid, langcode, dependencies, ...others } = extra;
  const first = { uuid, langcode, status, dependencies, ...others };
  return new Map(
    Object.entries({
      ...first,
      id,
      label,
      weight,
      ...(groupType === undefined
        ? { is_admin: isAdmin }
        : { admin: isAdmin, scope, global_role: globalRole ?? null, group_type: groupType }),
      permissions: permissions.toSorted(),
    }),
  );
}
