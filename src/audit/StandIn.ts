import { listGroups, type Predicate } from '../condition/Predicate.js';
import type { Shape, Shapes } from '../condition/Shape.js';
import type { Engine } from '../engine/Engine.js';
import type { SchemaPlan } from '../graphql/plan/Plan.js';
import { type Membership, NO_CREDENTIALS } from '../policy/Account.js';
import { groupTypesOfRoles } from '../policy/groupRoles.js';
import { Memberships } from '../policy/Memberships.js';
import { NamedClaims, type PermissionSet } from '../policy/PermissionSet.js';
import type { Policy } from '../policy/Policy.js';
import { ANONYMOUS, AUTHENTICATED, isGroupRole, type Role } from '../policy/Role.js';

/** What the tools look at. */
export interface AccessModel {
  readonly plan: SchemaPlan;
  readonly policy: Policy;
  /** Without it, no check is known to be a condition, and no entity to be in a group. */
  readonly engine: Pick<Engine, 'checks' | 'shapes'> | undefined;
}

/** Some roles, and no more than an account needs to have them. */
export interface AccountRoles {
  readonly site: readonly string[];
  /** For each type, the account has all of these in one group. */
  readonly inGroups: readonly Role[];
}

/** An id that the policy does not know counts as a site role. */
export function accountRoles(policy: Policy, ids: readonly string[]): AccountRoles {
  const own = siteRolesNeeded(policy, ids).filter((id) => id !== ANONYMOUS);
  return {
    site: own.length === 0 ? [ANONYMOUS] : [...new Set([AUTHENTICATED, ...own])],
    inGroups: [...new Set(ids)].flatMap((id) => policy.roles.get(id) ?? []).filter(isGroupRole),
  };
}

/** Whether one account can have all these roles. An anonymous caller has no others. */
export function areCompatible(policy: Policy, ids: readonly string[]): boolean {
  const needed = new Set(siteRolesNeeded(policy, ids));
  return !needed.has(ANONYMOUS) || needed.size === 1;
}

function siteRolesNeeded(policy: Policy, ids: readonly string[]): string[] {
  return ids.map((id) => {
    const role = policy.roles.get(id);
    return role && isGroupRole(role) ? (role.globalRole ?? AUTHENTICATED) : id;
  });
}

/** The id of a stand-in's group: for integers, and for strings and UUIDs. */
export const OWN_GROUP = [1_807_345_629, '5f1e1d6a-7e00-4c5b-9a53-1807345629ab'] as const;

/** Stands for every account with some roles. What it holds is worked out as for a real caller. */
export class StandIn {
  readonly isAnonymous: boolean;
  /** If signed in, with every scope that a rule names: a token may have any. */
  readonly held: PermissionSet;
  readonly shapes: Shapes;
  readonly memberships: Memberships;
  #holdings: string | undefined;

  constructor(
    readonly model: AccessModel,
    readonly roles: AccountRoles,
  ) {
    const { plan, policy, engine } = model;
    this.isAnonymous = roles.site.includes(ANONYMOUS);
    const named = plan.rules.flatMap((rule) => (rule.kind === 'scope' ? rule.all : []));
    const credentials = { ...NO_CREDENTIALS, scopes: this.isAnonymous ? [] : named };
    this.held = policy.permissionsOf(roles.site, credentials, new NamedClaims(plan.rules));
    this.shapes = engine?.shapes ?? guessShapes(policy);
    this.memberships = new Memberships(
      { policy, permissions: this.held, siteRoles: roles.site },
      this.isAnonymous ? [] : membershipsOf(roles, this.shapes),
      this.shapes,
    );
  }

  /** Equal for two stand-ins that hold the same permissions in the same places. */
  get holdings(): string {
    const placed = (name: string): [string, ...Predicate[]][] => {
      const places = this.placesOf(name);
      return places.some(Boolean) ? [[name, ...places]] : [];
    };
    this.#holdings ??= JSON.stringify(this.model.policy.knownNames().sort().flatMap(placed));
    return this.#holdings;
  }

  /** Whether a permission is held site-wide, and then in which groups of each type. */
  placesOf(name: string): Predicate[] {
    const groups = [...this.shapes.values()].filter(({ group }) => group);
    return [this.held.has(name), ...groups.map((shape) => this.rowsWith(name, shape))];
  }

  /** The rows on which a permission is held: site-wide, or in any of a row's groups. */
  rowsWith(name: string, shape: Shape): Predicate {
    return this.held.has(name) || listGroups(this.memberships.rowsWith(name, shape));
  }
}

function membershipsOf({ inGroups }: AccountRoles, shapes: Shapes): Membership[] {
  return [...shapes.values()].flatMap(({ group }) => {
    const own = inGroups.filter(
      ({ groupType, scope }) => groupType === group?.type && scope !== 'outsider',
    );
    if (!group || own.length === 0) return [];
    const roles = own.filter(({ scope }) => scope === 'individual').map(({ id }) => id);
    return { type: group.type, id: OWN_GROUP[group.idType === 'integer' ? 0 : 1], roles };
  });
}

/** Without an engine, the shape of every entity: a row that may be in one group of each type. */
export const ANY_ROW = '';

function guessShapes(policy: Policy): Shapes {
  const bare = {
    properties: new Map(),
    lists: new Map(),
    relations: new Map(),
    id: 'id',
    exists: true,
    group: undefined,
    in: [],
    circles: [],
  };
  const link = { isMany: false, to: 'id', type: 'string' } as const;
  const types = groupTypesOfRoles([...policy.roles.values()]);
  const links = types.map((type) => ({ ...link, relation: type, entity: type, from: type }));
  const shapes = new Map<string, Shape>([[ANY_ROW, { ...bare, name: ANY_ROW, in: links }]]);
  for (const type of types)
    shapes.set(type, { ...bare, name: type, group: { type, id: 'id', idType: 'string' } });
  return shapes;
}
