import { groupingOf, isSameKind } from '../policy/groupRoles.js';
import { isGroupRole, type Role } from '../policy/Role.js';
import { isObject, quote } from '../support/values.js';

/**
 * A group role's row has `groupPermissions` in place of `permissions`. A version that knows no
 * group roles then finds it damaged, and does not grant it site-wide, even where a restore or an
 * edit in SQL has left the format at 1.
 */
export function printRow(role: Role): string {
  if (!isGroupRole(role)) return JSON.stringify(role);
  const { permissions, ...rest } = role;
  return JSON.stringify({ ...rest, groupPermissions: permissions });
}

export function readRow(id: string, row: unknown): Role {
  const role = isObject(row) && 'groupType' in row ? asGroupRole(row) : row;
  if (isRole(role) && role.id === id) return inNormalForm(role);
  throw new Error(`The role tables are damaged: the row ${quote(id)} does not hold that role.`);
}

/** No default is filled in: a row that has lost its `globalRole` must not go to every user. */
function asGroupRole({ groupPermissions, ...rest }: Record<string, unknown>): Role | undefined {
  const role: unknown = { ...rest, permissions: groupPermissions };
  if ('permissions' in rest || !isRole(role)) return undefined;
  const { groupType, globalRole = '' } = role;
  if (typeof groupType !== 'string' || typeof globalRole !== 'string') return undefined;
  const sound = { ...role, globalRole: undefined, ...groupingOf(role, () => undefined) };
  return isSameKind(role, sound) ? role : undefined;
}

/** An edit in SQL can put anything there, and `"isAdmin": "false"` must not make an admin. */
function isRole(value: unknown): value is Role {
  if (!isObject(value)) return false;
  const { label, weight, isAdmin, status, permissions, translations, extra } = value;
  return (
    typeof label === 'string' &&
    typeof weight === 'number' &&
    typeof isAdmin === 'boolean' &&
    typeof status === 'boolean' &&
    Array.isArray(permissions) &&
    permissions.every((name) => typeof name === 'string') &&
    isObject(translations) &&
    isObject(extra)
  );
}

/** A name that an edit in SQL left decomposed could otherwise be neither used nor revoked. */
function inNormalForm(role: Role): Role {
  return { ...role, permissions: [...new Set(role.permissions.map((name) => name.normalize()))] };
}
