import { LRUCache } from 'lru-cache';
import { getOrCreate } from '../support/values.js';
import type { Permission } from './Permission.js';
import { PermissionSet } from './PermissionSet.js';
import { BUILT_IN_ROLES, type Role } from './Role.js';

// By size and not by `max`, which would allocate room for all of them with each new policy.
const BOUNDED = { maxSize: 2000, sizeCalculation: () => 1 };

/** Permissions and roles at one moment. A change makes a new policy. */
export class Policy {
  readonly roles: ReadonlyMap<string, Role>;
  readonly #indexes = new Map<string, number>();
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
  }

  knows(name: string): boolean {
    return this.#indexes.has(name) || this.retired.has(name);
  }

  knownNames(): string[] {
    return [...new Set([...this.#indexes.keys(), ...this.retired])];
  }

  rolesInOrder(): Role[] {
    return [...this.roles.values()].sort((a, b) => a.weight - b.weight || (a.id < b.id ? -1 : 1));
  }

  permissionsOf(roleIds: readonly string[]): PermissionSet {
    return this.#setsByList.get(roleIds) ?? this.#lookUp(roleIds);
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
    let isAdmin = false;
    const bits = new Uint8Array(Math.ceil(this.#indexes.size / 8));
    for (const id of roleIds) {
      const role = this.roles.get(id);
      if (!role?.status) continue;
      isAdmin ||= role.isAdmin;
      for (const name of role.permissions) {
        const index = this.#indexes.get(name);
        if (index !== undefined) bits[index >> 3] = (bits[index >> 3] ?? 0) | (1 << (index & 7));
      }
    }
    const content = isAdmin ? 'admin' : bits.join();
    const create = (): PermissionSet => new PermissionSet(isAdmin, this.#indexes, bits);
    return getOrCreate(this.#setsByContent, content, create);
  }
}
