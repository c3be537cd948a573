import { keysOfIn } from '../../condition/Shape.js';
import type { Role } from '../../policy/Role.js';
import type { ClaimRule } from '../../policy/Rule.js';
import { didYouMean, nearestName } from '../../support/didYouMean.js';
import { quote } from '../../support/values.js';
import type { Caller } from '../Caller.js';
import type { Decider } from '../Decider.js';
import type { Entity } from '../rows/Entity.js';
import { type GroupRow, groupsOf, placedRow } from '../rows/groupsOf.js';
import { leaf, listNames, nameOf, type WhyPart } from './Why.js';

const MAX_GROUPS = 4;

/** The row that a permission is asked for on. */
export interface RowAsked {
  readonly entity: Entity;
  readonly id: string | undefined;
}

/** Whether the caller holds a permission, with the role that grants it or those that would. */
export async function whyPermission(
  decider: Decider,
  given: string,
  row?: RowAsked,
): Promise<WhyPart> {
  const { caller } = decider;
  const name = given.normalize();
  if (caller.permissions.has(name)) return leaf('permission', true, siteGrant(caller, name));
  if (!caller.policy.knows(name)) {
    const hint = didYouMean(name, caller.policy.knownNames());
    return leaf('permission', false, `there is no permission ${quote(name)}${hint && `.${hint}`}`);
  }
  if (!caller.permissions.isWithinCeiling(name))
    return leaf('permission', false, `the token's onlyPermissions leave out ${quote(name)}`);

  const grants = ({ group, id }: GroupRow): boolean =>
    caller.memberships.namesIn(group, id).includes(name);
  const groups = row ? await groupsOf(decider, row.entity, row.id, () => true, grants) : [];
  const granting = groups.find(grants);
  if (granting) return leaf('permission', true, groupGrant(caller, name, granting));
  // In a deep tree, only the nearest groups and the caller's own are named.
  const shown = groups.filter(
    ({ group, id }, index) =>
      groups.length <= MAX_GROUPS ||
      index < 2 ||
      caller.memberships.list.seatsIn(group, id).length > 0,
  );
  const rest = groups.length - shown.length;
  const facts = [
    `the caller lacks ${quote(name)}`,
    ...(row ? await whyNoGroup(decider, row, groups) : []),
    ...shown.map((each) => standingIn(caller, each)),
    ...(rest > 0 ? [`they are no member of ${rest} more groups above`] : []),
    wouldGrant(caller, name, shown),
  ];
  return leaf('permission', false, facts.join('; '));
}

async function whyNoGroup(
  decider: Decider,
  { entity, id }: RowAsked,
  groups: readonly GroupRow[],
): Promise<string[]> {
  const [placed] = await placedRow(decider, entity, id);
  if (!placed) return [];
  const unknown = keysOfIn(entity.shape).filter(
    ({ from }) => Object.getOwnPropertyDescriptor(placed.row, from)?.get,
  );
  if (unknown.length > 0)
    return unknown.map(({ from }) => `the write does not say what ${from} will be`);
  return groups.length === 0 && entity.shape.in.length > 0
    ? [`${nameOf(entity.name, id ?? '')} is in no group`]
    : [];
}

function siteGrant({ identity, policy }: Caller, name: string): string {
  const id = identity.roles.find((each) => policy.permissionsOf([each]).has(name));
  if (id === undefined) return `the caller's extraPermissions grant ${quote(name)}`;
  const kind = policy.roles.get(id)?.isAdmin ? 'admin role' : 'role';
  return `the caller has the ${kind} ${quote(id)}, which grants ${quote(name)}`;
}

function groupGrant(
  { memberships, policy }: Caller,
  name: string,
  { group, id }: GroupRow,
): string {
  const granting = policy.groupRolesWith(name, group.type);
  const role = memberships.rolesIn(group, id).find((each) => granting.includes(each));
  const where = nameOf(group.type, id);
  if (!role) return `the caller's extraPermissions in ${where} grant ${quote(name)}`;
  return `the caller is ${quote(role.id)} in ${where}, which grants ${quote(name)}`;
}

function standingIn({ memberships, policy }: Caller, { group, id }: GroupRow): string {
  const where = nameOf(group.type, id);
  const seats = memberships.list.seatsIn(group, id);
  const roles = memberships.rolesIn(group, id).map((role) => role.id);
  const known = policy.groupRolesOf(group.type).map((role) => role.id);
  const unknown = seats.flatMap((seat) => seat.roles).find((role) => !known.includes(role));
  if (unknown !== undefined) {
    const near = nearestName(unknown, known);
    return `their role ${quote(unknown)} in ${where} is unknown or switched off${near ? ` (${quote(near)}?)` : ''}`;
  }
  if (seats.length === 0) return `they are no member of ${where}`;
  return roles.length > 0
    ? `they are ${listNames(roles, 'and')} in ${where}`
    : `they have no role in ${where}`;
}

/** Site admins hold everything, so their roles are not listed. */
function wouldGrant({ policy }: Caller, name: string, groups: readonly GroupRow[]): string {
  const ids = (roles: Role[]): string =>
    listNames(
      roles.map(({ id }) => id),
      'or',
    );
  const inGroups = groups.flatMap(({ group, id }) => {
    const roles = policy.groupRolesWith(name, group.type);
    return roles.length > 0 ? `${ids(roles)} in ${nameOf(group.type, id)}` : [];
  });
  const onSite = policy
    .rolesInOrder()
    .filter((role) => policy.isSiteRoleInForce(role.id) && role.permissions.includes(name));
  const ways = [...inGroups, ...(onSite.length > 0 ? [`the site role ${ids(onSite)}`] : [])];
  return ways.length > 0
    ? `${ways.join(', or ')} would grant it`
    : 'only an admin role would grant it';
}

/** Whether the caller has a site role, or their token a scope. */
export function whyClaim({ permissions }: Caller, rule: ClaimRule, name: string): WhyPart {
  const isHeld = permissions.meets({ ...rule, all: [name], any: [] });
  return leaf(
    'permission',
    isHeld,
    `the caller ${isHeld ? 'has' : 'lacks'} the ${rule.kind} ${quote(name)}`,
  );
}

/** The caller's site roles that grant nothing, since the policy does not have them in force. */
export function noteIdleRoles({ identity, policy }: Caller): WhyPart[] {
  const idle = identity.roles.filter((id) => !policy.isSiteRoleInForce(id));
  return idle.slice(0, 3).map((id) => {
    const role = policy.roles.get(id);
    const cause = !role
      ? `does not exist.${didYouMean(id, policy.roles.keys())}`
      : role.status
        ? 'is a group role, and belongs in a membership'
        : 'is switched off';
    return leaf('note', false, `the caller's role ${quote(id)} ${cause}`);
  });
}
