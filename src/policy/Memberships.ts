import { createHash } from 'node:crypto';
import { anyOf, isIn, not, related } from '../condition/build.js';
import { equalValue } from '../condition/operands.js';
import type { Predicate, Value } from '../condition/Predicate.js';
import type { GroupShape, Shape, Shapes } from '../condition/Shape.js';
import { getOrCreate } from '../support/values.js';
import type { PermissionSet } from './PermissionSet.js';
import type { Policy } from './Policy.js';
import { type HeldMembership, readMemberships } from './readMemberships.js';
import type { Role, RoleScope } from './Role.js';

/** Whose memberships they are. */
export interface Member {
  readonly policy: Policy;
  readonly permissions: PermissionSet;
  readonly siteRoles: readonly string[];
}

/** Turns what a caller holds in groups into conditions. Nothing else knows what a group role means. */
export class Memberships {
  readonly list: readonly HeldMembership[];
  readonly #rows = new Map<Shape, Map<string, Predicate>>();
  #key: string | undefined;

  /** Throws if a membership is malformed. */
  constructor(
    private readonly member: Member,
    given: unknown,
    private readonly shapes: Shapes,
  ) {
    this.list = readMemberships(given);
  }

  /** With the permission set and the policy, it settles every answer of `rowsWith`. */
  get key(): string {
    return (this.#key ??= createHash('sha256')
      .update(JSON.stringify([this.member.siteRoles, this.list]))
      .digest('base64url'));
  }

  /** The rows on which a permission, in NFC, is held through any of their groups. */
  rowsWith(name: string, shape: Shape): Predicate {
    if (!this.member.permissions.isWithinCeiling(name)) return false;
    const byName = getOrCreate(this.#rows, shape, () => new Map());
    return getOrCreate(byName, name, () =>
      anyOf([
        shape.group ? this.#groupsWith(name, shape.group) : false,
        ...shape.in.map((link) =>
          related(link, this.rowsWith(name, this.shapes.get(link.entity) as Shape)),
        ),
      ]),
    );
  }

  /** Whether the member has a group role in some group. */
  hasRole(role: Role): boolean {
    const own = this.list.filter(({ type }) => type === role.groupType);
    if (role.scope === 'individual') return own.some(({ roles }) => roles.includes(role.id));
    return (
      this.#hasOneOf([role], 'outsider') || (own.length > 0 && this.#hasOneOf([role], 'insider'))
    );
  }

  #groupsWith(name: string, group: GroupShape): Predicate {
    const { policy } = this.member;
    const granting = policy.groupRolesWith(name, group.type);
    const own = new Set(granting.filter(({ scope }) => scope === 'individual').map(({ id }) => id));
    const isForMembers = this.#hasOneOf(granting, 'insider');
    const [holding, lacking] = [new Set<Value>(), new Set<Value>()];
    for (const { type, id, roles, extraPermissions } of this.list) {
      const value = type === group.type ? equalValue(group.idType, id) : undefined;
      if (value === undefined) continue;
      const isExtra = extraPermissions?.includes(name) && policy.isGrantable(name);
      (isForMembers || isExtra || roles.some((role) => own.has(role)) ? holding : lacking).add(
        value,
      );
    }
    const among = (ids: Value[]): Predicate => isIn(group.id, group.idType, ids);
    if (!this.#hasOneOf(granting, 'outsider')) return among([...holding]);
    // A member is no outsider, though their own roles may grant less.
    return not(among([...lacking].filter((id) => !holding.has(id))));
  }

  #hasOneOf(roles: readonly Role[], scope: RoleScope): boolean {
    const { policy, siteRoles } = this.member;
    return roles.some(
      ({ scope: own, globalRole = '' }) =>
        own === scope && siteRoles.includes(globalRole) && policy.isSiteRoleInForce(globalRole),
    );
  }
}
