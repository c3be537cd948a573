import { didYouMean } from '../support/didYouMean.js';
import { quote } from '../support/values.js';
import { AUTHENTICATED, isGroupRole, type Role, ROLE_SCOPES } from './Role.js';

export function groupTypesOfRoles(roles: readonly Role[]): string[] {
  return [...new Set(roles.flatMap(({ groupType }) => groupType ?? []))].sort();
}

/** Whether the same callers would have both roles, in the same places. */
export function isSameKind(a: Role, b: Role): boolean {
  if (!isGroupRole(a)) return !isGroupRole(b);
  return a.groupType === b.groupType && a.scope === b.scope && a.globalRole === b.globalRole;
}

/** Such as `an insider role of "team" for "editor"`. */
export function describeKind({ groupType, scope, globalRole }: Role): string {
  if (groupType === undefined) return 'a site role';
  const holders = globalRole === undefined ? '' : ` for ${quote(globalRole)}`;
  return `an ${scope} role of ${quote(groupType)}${holders}`;
}

/** Says of each group role whose global role is no site role that nobody has it, by its id. */
export function findUnknownGlobalRoles(roles: readonly Role[]): Map<string, string> {
  const idsOf = (isGroup: boolean): Set<string> =>
    new Set(roles.filter((role) => isGroupRole(role) === isGroup).map(({ id }) => id));
  const [siteIds, groupIds] = [idsOf(false), idsOf(true)];
  const found = new Map<string, string>();
  for (const { id, globalRole } of roles.filter(isGroupRole)) {
    // A blank one has a notice of its own.
    if (!globalRole || siteIds.has(globalRole)) continue;
    const cause = groupIds.has(globalRole)
      ? 'is a group role, and must be a site role.'
      : `does not exist.${didYouMean(globalRole, siteIds)}`;
    const subject = `Nobody has the group role ${quote(id)}`;
    found.set(id, `${subject}: its global role ${quote(globalRole)} ${cause}`);
  }
  return found;
}

export type Grouping = Pick<Role, 'groupType' | 'scope' | 'globalRole'>;

/** What makes a role a group role, with its defaults filled in. Empty for a site role. */
export function groupingOf(
  { groupType, scope, globalRole }: { readonly [Key in keyof Grouping]?: string | undefined },
  fail: (cause: string) => void,
): Grouping {
  if (groupType === undefined) {
    if ((scope ?? globalRole) !== undefined)
      fail('only a role with a group type has a scope or a global role.');
    return {};
  }
  const known = ROLE_SCOPES.find((each) => each === (scope ?? 'individual'));
  if (!known) {
    const valid = ROLE_SCOPES.map(quote).join(', ');
    fail(`the scope must be one of ${valid}.${didYouMean(String(scope), ROLE_SCOPES)}`);
  }
  if (known === 'insider' || known === 'outsider') {
    return { groupType, scope: known, globalRole: globalRole ?? AUTHENTICATED };
  }
  if (known && globalRole !== undefined)
    fail('only an "insider" or "outsider" role has a global role.');
  return { groupType, scope: 'individual' };
}
