import { listGroups, type Predicate } from '../../condition/Predicate.js';
import { groupTypesOf, type Shape, type Shapes } from '../../condition/Shape.js';
import type { Engine } from '../../engine/Engine.js';
import { type Membership, NO_CREDENTIALS } from '../../policy/Account.js';
import { groupTypesOfRoles } from '../../policy/groupRoles.js';
import { Memberships } from '../../policy/Memberships.js';
import { NamedClaims, type PermissionSet } from '../../policy/PermissionSet.js';
import type { Policy } from '../../policy/Policy.js';
import { ANONYMOUS, type Role } from '../../policy/Role.js';
import type { SchemaPlan } from '../plan/Plan.js';
import type { Holder } from './Holder.js';
import { standInShapes } from './standInShapes.js';

/** What a tool looks at. */
export interface Subject {
  readonly plan: SchemaPlan;
  readonly policy: Policy;
  /** Without it, no check is known to be a condition, and no entity to be in a group. */
  readonly engine: Pick<Engine, 'checks' | 'shapes'> | undefined;
}

/** What stands for the id of the holder's group: for integers, and for strings and UUIDs. */
export const OWN_GROUP = [1_807_345_629, '5f1e1d6a-7e00-4c5b-9a53-1807345629ab'] as const;

/** What a policy gives a holder, worked out by the code that does so for a real caller. */
export class Standing {
  /** If signed in, with every scope that a rule names: a token may have any. */
  readonly held: PermissionSet;
  readonly shapes: Shapes;
  readonly #policy: Policy;
  readonly #memberships: Memberships;

  constructor(
    { plan, policy, engine }: Subject,
    readonly holder: Holder,
  ) {
    const { siteRoles } = holder;
    const isSignedIn = !siteRoles.includes(ANONYMOUS);
    const scopes = plan.rules.flatMap((rule) =>
      isSignedIn && rule.kind === 'scope' ? rule.all : [],
    );
    const claims = new NamedClaims(plan.rules);
    this.#policy = policy;
    this.held = policy.permissionsOf(siteRoles, { ...NO_CREDENTIALS, scopes }, claims);
    this.shapes = engine?.shapes ?? standInShapes(groupTypesOfRoles([...policy.roles.values()]));
    this.#memberships = new Memberships(
      { policy, permissions: this.held, siteRoles },
      isSignedIn ? membershipsOf(holder, this.shapes) : [],
      this.shapes,
    );
  }

  /** The rows on which a permission is held: site-wide, or in any of a row's groups. */
  rowsWith(name: string, shape: Shape): Predicate {
    return this.held.has(name) || listGroups(this.#memberships.rowsWith(name, shape));
  }

  siteRolesWith(name: string): string[] {
    return this.holder.siteRoles.filter((id) => this.#policy.permissionsOf([id]).has(name));
  }

  /** The group roles that grant a permission on such rows, whoever has them. */
  groupRolesWith(name: string, shape: Shape): Role[] {
    const types = [...groupTypesOf(shape, this.shapes)];
    return types.flatMap((type) => this.#policy.groupRolesWith(name, type));
  }

  /** Whether the holder has a group role in some group. */
  has(role: Role): boolean {
    return this.#memberships.hasRole(role);
  }
}

function membershipsOf({ groupRoles }: Holder, shapes: Shapes): Membership[] {
  return [...shapes.values()].flatMap(({ group }) => {
    const own = groupRoles.filter(
      ({ groupType, scope }) => groupType === group?.type && scope !== 'outsider',
    );
    if (!group || own.length === 0) return [];
    const roles = own.filter(({ scope }) => scope === 'individual').map(({ id }) => id);
    return { type: group.type, id: OWN_GROUP[group.idType === 'integer' ? 0 : 1], roles };
  });
}
