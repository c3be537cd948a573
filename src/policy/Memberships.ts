import { createHash } from 'node:crypto';
import type { GroupShape, PropertyType } from '../condition/Link.js';
import { equalValue } from '../condition/operands.js';
import {
  allOf,
  anyOf,
  type CallerPredicate,
  isIn,
  not,
  type Predicate,
  reaches,
  related,
  type Value,
} from '../condition/Predicate.js';
import type { Shape, Shapes } from '../condition/Shape.js';
import { MembershipList, type Seat } from './MembershipList.js';
import type { PermissionSet } from './PermissionSet.js';
import type { Policy } from './Policy.js';
import type { Role } from './Role.js';
import type { PermissionRule } from './Rule.js';

/** Whose memberships they are. */
export interface Member {
  readonly policy: Policy;
  readonly permissions: PermissionSet;
  readonly siteRoles: readonly string[];
}

/** What a caller holds in groups. Nothing else knows what a group role means. */
export class Memberships {
  readonly list: MembershipList;
  readonly #rows = new Map<string, CallerPredicate>();
  #key: string | undefined;

  /** Throws if a membership is malformed. */
  constructor(
    private readonly member: Member,
    given: unknown,
    private readonly shapes: Shapes,
  ) {
    this.list = given instanceof MembershipList ? given : new MembershipList(given, shapes);
  }

  /** With the permission set and the policy, it settles every answer of `rowsWith`. */
  get key(): string {
    const { ids, seats } = this.list;
    return (this.#key ??= createHash('sha256')
      .update(JSON.stringify([this.member.siteRoles, ids]))
      .update(JSON.stringify(seats.map((seat) => [seat.type, seat.roles, seat.extraPermissions])))
      .digest('base64url'));
  }

  /** The rows on which a permission, in NFC, is held through any of their groups. */
  rowsWith(name: string, shape: Shape): CallerPredicate {
    if (!this.member.permissions.isWithinCeiling(name)) return false;
    const key = `${shape.name.length} ${shape.name} ${name}`;
    let rows = this.#rows.get(key);
    if (rows === undefined) {
      const { circles, id = '', properties } = shape;
      const type = properties.get(id) as PropertyType;
      rows = reaches({ id, type }, circles, this.#offCircles(name, shape, shape), true);
      this.#rows.set(key, rows);
    }
    return rows;
  }

  /** The roles that the member has in one group, as a member or as an outsider. */
  rolesIn(group: GroupShape, id: Value): Role[] {
    const seats = this.list.seatsIn(group, id);
    return this.member.policy.groupRolesOf(group.type).filter((role) => this.#has(role, seats));
  }

  /** The permissions that are held in one group, by its own roles. */
  namesIn(group: GroupShape, id: Value): string[] {
    const { policy, permissions } = this.member;
    const seats = this.list.seatsIn(group, id);
    const roles = this.rolesIn(group, id);
    const names = roles.some(({ isAdmin }) => isAdmin)
      ? policy.grantableNames()
      : [
          ...roles.flatMap((role) => role.permissions),
          ...seats.flatMap((seat) => seat.extraPermissions ?? []),
        ];
    return names.filter((name) => policy.isGrantable(name) && permissions.isWithinCeiling(name));
  }

  /** Whether anything at all may be held in a group of this type. */
  mayHoldIn(type: string): boolean {
    const roles = this.member.policy.groupRolesOf(type);
    return this.#seatsOf(type).length > 0 || roles.some((role) => this.#has(role, []));
  }

  /** Whether the member has a group role in some group. */
  hasRole(role: Role): boolean {
    return this.#has(role, []) || this.#has(role, this.#seatsOf(role.groupType));
  }

  /** The rows of `shape` on which a permission is held, without going round a circle of `in` back to `head`. */
  #offCircles(name: string, shape: Shape, head: Shape): CallerPredicate {
    const ways = [shape.group ? this.#groupsWith(name, shape.group) : false];
    for (const link of shape.in) {
      const above = this.shapes.get(link.entity) as Shape;
      if (!head.circles.some((path) => path.includes(link)))
        ways.push(related(link, this.rowsWith(name, above)));
      else if (above !== head) ways.push(related(link, this.#offCircles(name, above, head)));
    }
    return anyOf(ways);
  }

  #groupsWith(name: string, group: GroupShape): CallerPredicate {
    const { list } = this;
    const { policy } = this.member;
    const granting = policy.groupRolesWith(name, group.type);
    const isHeldBy = (seats: readonly Seat[]): boolean => {
      for (const role of granting) if (this.#has(role, seats)) return true;
      for (const seat of seats)
        if (seat.extraPermissions?.includes(name)) return policy.isGrantable(name);
      return false;
    };
    const isForOutsiders = isHeldBy([]);
    // Then no row need be loaded.
    if (!isForOutsiders && !isHeldBy(this.#seatsOf(group.type))) return false;
    const includes = (id: Value): boolean => isHeldBy(list.seatsIn(group, id));
    const listAll = (): Predicate => {
      // A member is no outsider, though their own roles may grant less.
      const others = list.ids.filter(
        (id, at) => list.seats[at]?.type === group.type && includes(id) !== isForOutsiders,
      );
      const among = isIn(
        group.id,
        group.idType,
        others.flatMap((id) => equalValue(group.idType, id) ?? []),
      );
      return isForOutsiders ? not(among) : among;
    };
    return { kind: 'inGroup', group, includes, list: listAll };
  }

  #seatsOf(type: string | undefined): Seat[] {
    return this.list.distinctSeats.filter((seat) => seat.type === type);
  }

  /** Whether these seats in a group give the member a role there. */
  #has({ id, scope, globalRole = '' }: Role, seats: readonly Seat[]): boolean {
    if (scope === 'individual') {
      for (const { roles } of seats) if (roles.includes(id)) return true;
      return false;
    }
    const { policy, siteRoles } = this.member;
    const isOnItsSide = seats.length > 0 === (scope === 'insider');
    return isOnItsSide && siteRoles.includes(globalRole) && policy.isSiteRoleInForce(globalRole);
  }
}

/** The rows that meet a rule. Each of its names may be held through another group. */
export function rowsMeeting(
  { all, any }: Pick<PermissionRule, 'all' | 'any'>,
  rowsWith: (name: string) => CallerPredicate,
): CallerPredicate {
  return allOf([...all.map(rowsWith), any.length === 0 || anyOf(any.map(rowsWith))]);
}
