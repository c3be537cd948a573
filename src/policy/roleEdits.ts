import {
  A_BOOLEAN,
  A_LIST_OF_NAMES,
  A_NAME,
  assertOptions,
  type OptionRule,
} from '../support/assertOptions.js';
import { didYouMean } from '../support/didYouMean.js';
import { isObject, quote } from '../support/values.js';
import { type Grouping, groupingOf } from './groupRoles.js';
import type { Policy } from './Policy.js';
import {
  ANONYMOUS,
  AUTHENTICATED,
  emptyRole,
  isGroupRole,
  type Role,
  type RoleDefinition,
} from './Role.js';
import { rolesNamedBy, type Rule } from './Rule.js';

/** Gives all roles as they should be after a change, or throws. It runs inside the store's lock. */
export type RoleEdit = (policy: Policy) => readonly Role[];

export type RoleUpdate = Pick<RoleDefinition, 'label' | 'weight' | 'isAdmin'>;

/** A change of roles was refused, and nothing has changed. */
export class RoleChangeError extends Error {
  override readonly name = 'RoleChangeError';
}

const UPDATE: Record<keyof RoleUpdate, OptionRule> = {
  label: A_NAME,
  weight: [
    'a whole number of up to 9 digits',
    (v) => Number.isInteger(v) && Math.abs(v as number) < 1e9,
  ],
  isAdmin: A_BOOLEAN,
};

const GROUPING: Record<keyof Grouping, OptionRule> = {
  groupType: A_NAME,
  scope: A_NAME,
  globalRole: A_NAME,
};

function assertValid(...given: Parameters<typeof assertOptions>): void {
  try {
    assertOptions(...given);
  } catch (error) {
    throw new RoleChangeError((error as Error).message);
  }
}

/** `groupTypes` has a key for each entity's group type. */
export function createRole(
  definition: Omit<RoleDefinition, 'scope'> & { scope?: string },
  groupTypes: ReadonlyMap<string, unknown>,
): RoleEdit {
  const rules = { ...UPDATE, ...GROUPING, id: A_NAME, permissions: A_LIST_OF_NAMES };
  assertValid('Creating a role', definition, rules, ['id']);
  const { id, label = id, weight, isAdmin = false, permissions = [] } = definition;
  if (!/^[\w-]{1,64}$/.test(id)) {
    throw new RoleChangeError(
      `A role's id is up to 64 letters, digits, "_" and "-", unlike ${quote(id)}.`,
    );
  }
  const fail = (cause: string): never => {
    throw new RoleChangeError(`Creating the role ${quote(id)}: ${cause}`);
  };
  const groupType = definition.groupType?.normalize();
  const globalRole = definition.globalRole?.normalize();
  const grouping = groupingOf({ groupType, scope: definition.scope, globalRole }, fail);
  if (groupType !== undefined && !groupTypes.has(groupType)) {
    const hint = didYouMean(groupType, groupTypes.keys());
    fail(`no entity has the group type ${quote(groupType)}.${hint}`);
  }
  return (policy) => {
    const roles = policy.rolesInOrder();
    // Some file systems would take the two for one file.
    const twin = roles.find((role) => role.id.toLowerCase() === id.toLowerCase());
    if (twin) throw new RoleChangeError(`The role ${quote(twin.id)} exists already.`);
    if (globalRole !== undefined) assertSiteRole(globalRole, roles, fail);
    const last = roles.findLast((role) => role.groupType === groupType);
    const lastPlace = Math.min((last?.weight ?? 0) + 1, 999_999_999);
    const role = emptyRole(id, label.normalize(), weight ?? lastPlace);
    return [...roles, { ...role, isAdmin, permissions: known(permissions, policy), ...grouping }];
  };
}

function assertSiteRole(id: string, roles: readonly Role[], fail: (cause: string) => never): void {
  const siteIds = roles.filter((role) => !isGroupRole(role)).map((role) => role.id);
  if (siteIds.includes(id)) return;
  if (roles.some((role) => role.id === id))
    fail(`the global role must be a site role, but ${quote(id)} is a group role.`);
  fail(`unknown global role ${quote(id)}.${didYouMean(id, siteIds)}`);
}

export function updateRole(id: string, update: RoleUpdate): RoleEdit {
  const fixed = Object.keys(GROUPING).find((key) => isObject(update) && key in update);
  if (fixed) {
    throw new RoleChangeError(
      `Updating a role: ${quote(fixed)} cannot be updated. A role keeps its group type, scope and global role, so create another role instead.`,
    );
  }
  assertValid('Updating a role', update, UPDATE);
  const { label, weight, isAdmin } = update;
  return replacing(id, (role) => ({
    ...role,
    label: label?.normalize() ?? role.label,
    weight: weight ?? role.weight,
    isAdmin: isAdmin ?? role.isAdmin,
  }));
}

export function deleteRole(id: string): RoleEdit {
  return replacing(id, (role, policy) => {
    if (role.id === ANONYMOUS || role.id === AUTHENTICATED)
      throw new RoleChangeError(`The role ${quote(id)} is built in, and cannot be deleted.`);
    const naming = policy.rolesInOrder().filter(({ globalRole }) => globalRole === role.id);
    if (isGroupRole(role) || naming.length === 0) return undefined;
    const ids = naming.map((each) => quote(each.id)).join(', ');
    throw new RoleChangeError(
      `The role ${quote(id)} cannot be deleted while a group role names it. Delete ${ids} first.`,
    );
  });
}

/** An unknown name is an error in `revoked` too: a typo there would leave the real grant in place. */
export function changeGrants(
  id: string,
  granted: readonly string[],
  revoked: readonly string[],
): RoleEdit {
  const rules = { granted: A_LIST_OF_NAMES, revoked: A_LIST_OF_NAMES };
  assertValid('Changing grants', { granted, revoked }, rules, ['granted', 'revoked']);
  return replacing(id, (role, policy) => {
    const names = new Set([...role.permissions, ...known(granted, policy)]);
    for (const name of known(revoked, policy)) names.delete(name);
    return { ...role, permissions: [...names] };
  });
}

/** Refuses to delete a role that a `_role` rule names, which could stop the next start-up. */
export function assertNamedRolesKept(
  before: Policy,
  after: readonly Role[],
  rules: readonly Rule[],
): void {
  const kept = new Set(after.map(({ id }) => id));
  for (const rule of rules) {
    const gone = rolesNamedBy(rule).find((id) => before.roles.has(id) && !kept.has(id));
    if (gone === undefined) continue;
    throw new RoleChangeError(
      `The role ${quote(gone)} cannot be deleted: the rule on ${rule.coordinate} names it.`,
    );
  }
}

export function findRole(id: string, { roles }: Policy): Role {
  const role = roles.get(id);
  if (role) return role;
  throw new RoleChangeError(`Unknown role ${quote(id)}.${didYouMean(id, roles.keys())}`);
}

function replacing(
  givenId: string,
  replace: (role: Role, policy: Policy) => Role | undefined,
): RoleEdit {
  const id = String(givenId).normalize();
  return (policy) => {
    const replacement = replace(findRole(id, policy), policy) ?? [];
    return [...policy.roles.values()].flatMap((role) => (role.id === id ? replacement : role));
  };
}

function known(given: readonly string[], policy: Policy): string[] {
  const names = [...new Set(given.map((name) => name.normalize()))];
  const unknown = names.find((name) => !policy.knows(name));
  if (unknown === undefined) return names;
  throw new RoleChangeError(
    `Unknown permission ${quote(unknown)}.${didYouMean(unknown, policy.knownNames())}`,
  );
}
