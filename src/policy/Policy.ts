import { LRUCache } from 'lru-cache';
import { getOrCreate } from '../support/values.js';
import { type Credentials, NO_CREDENTIALS } from './Account.js';
import type { Permission } from './Permission.js';
import { type NamedClaims, NameSet, PermissionSet } from './PermissionSet.js';
import { ANONYMOUS, AUTHENTICATED, BUILT_IN_ROLES, isGroupRole, type Role } from './Role.js';

// By size and not by `max`, which would allocate room for all of them with each new policy.
const BOUNDED = { maxSize: 2000, sizeCalculation: () => 1 };

/** Permissions and roles at one moment. A change makes a new policy. */
export class Policy {
  /** Of both kinds. */
  readonly roles: ReadonlyMap<string, Role>;
  readonly #indexes = new Map<string, number>();
  readonly #groupRoles = new Map<string, { role: Role; names: ReadonlySet<string> }[]>();
  readonly #roleKeys: ReadonlyMap<string, string>;
  readonly #setsByList = new WeakMap<readonly string[], PermissionSet>();
  readonly #setsByRoles = new LRUCache<string, PermissionSet>(BOUNDED);
  readonly #setsByContent = new LRUCache<string, PermissionSet>(BOUNDED);

  constructor(
    readonly permissions: ReadonlyMap<string, Permission>,
    roles: Iterable<Role>,
    /** Names that rules may still use, even if nothing defines or grants them any more. */
    readonly retired: ReadonlySet<string> = new Set(),
  ) {
    this.roles = new Map([...BUILT_IN_ROLES, ...roles].map((role) => [role.id, role]));
    this.#roleKeys = new Map([...this.roles.keys()].map((id, index) => [id, `${index},`]));
    const granted = [...this.roles.values()].flatMap((role) => role.permissions);
    for (const name of [...permissions.keys(), ...granted]) {
      if (!this.#indexes.has(name)) this.#indexes.set(name, this.#indexes.size);
    }
    for (const role of this.roles.values()) {
      if (role.groupType === undefined || !role.status) continue;
      const names = new Set(role.permissions);
      getOrCreate(this.#groupRoles, role.groupType, () => []).push({ role, names });
    }
  }

  knows(name: string): boolean {
    return this.#indexes.has(name) || this.retired.has(name);
  }

  /** Whether it is defined, or a role grants it. */
  isGrantable(name: string): boolean {
    return this.#indexes.has(name);
  }

  grantableNames(): string[] {
    return [...this.#indexes.keys()];
  }

  knownNames(): string[] {
    return [...new Set([...this.#indexes.keys(), ...this.retired])];
  }

  rolesInOrder(): Role[] {
    return [...this.roles.values()].sort((a, b) => a.weight - b.weight || (a.id < b.id ? -1 : 1));
  }

  isSiteRoleInForce(id: string): boolean {
    const role = this.roles.get(id);
    return role !== undefined && role.status && !isGroupRole(role);
  }

  /** The roles of a group type that are switched on. */
  groupRolesOf(groupType: string): Role[] {
    return (this.#groupRoles.get(groupType) ?? []).map(({ role }) => role);
  }

  /** The roles of a group type that grant a permission. */
  groupRolesWith(name: string, groupType: string): Role[] {
    const granting: Role[] = [];
    for (const { role, names } of this.#groupRoles.get(groupType) ?? [])
      if (role.isAdmin || names.has(name)) granting.push(role);
    return granting;
  }

  /** What an account holds site-wide. A group role among its roles grants nothing. */
  permissionsOf(
    roleIds: readonly string[],
    credentials?: Credentials,
    named?: NamedClaims,
  ): PermissionSet {
    const ofRoles = this.#setsByList.get(roleIds) ?? this.#lookUp(roleIds);
    const { extraPermissions, onlyPermissions, scopes } = credentials ?? NO_CREDENTIALS;
    if (!extraPermissions && !onlyPermissions && !named?.areAny) return ofRoles;
    // Being signed in, or not, does not hang on whether that role grants anything.
    const roles = roleIds.filter(
      (id) => id === ANONYMOUS || id === AUTHENTICATED || this.isSiteRoleInForce(id),
    );
    const claims = named?.among(roles, scopes);
    const granted = ofRoles.granted.with(extraPermissions ?? []);
    if (!onlyPermissions) return this.#intern(ofRoles.isAdmin, granted, undefined, claims);
    const none = new NameSet(this.#indexes);
    const kept = none.with(onlyPermissions.filter((name) => granted.has(name)));
    return this.#intern(false, kept, none.with(onlyPermissions), claims);
  }

  #lookUp(roleIds: readonly string[]): PermissionSet {
    let key = '';
    // Unknown roles stay out of the key, so callers cannot make it long.
    for (const id of roleIds) key += this.#roleKeys.get(id) ?? '';
    let set = this.#setsByRoles.get(key);
    if (!set) this.#setsByRoles.set(key, (set = this.#unite(roleIds)));
    if (Object.isFrozen(roleIds)) this.#setsByList.set(roleIds, set);
    return set;
  }

  #unite(roleIds: readonly string[]): PermissionSet {
    let granted = new NameSet(this.#indexes);
    for (const id of roleIds) {
      const role = this.isSiteRoleInForce(id) ? this.roles.get(id) : undefined;
      if (role?.isAdmin) return this.#intern(true, granted.with(this.#indexes.keys()), undefined);
      if (role) granted = granted.with(role.permissions);
    }
    return this.#intern(false, granted, undefined);
  }

  #intern(
    isAdmin: boolean,
    granted: NameSet,
    ceiling: NameSet | undefined,
    claims: readonly string[] = [],
  ): PermissionSet {
    const content =
      JSON.stringify([isAdmin, Boolean(ceiling), claims]) + granted.key + (ceiling?.key ?? '');
    let set = this.#setsByContent.get(content);
    if (!set)
      this.#setsByContent.set(
        content,
        (set = new PermissionSet(isAdmin, granted, ceiling, claims)),
      );
    return set;
  }
}
