import type { Role, RoleDefinition } from '../../policy/Role.js';
import {
  changeGrants,
  createRole,
  deleteRole,
  type RoleEdit,
  type RoleUpdate,
  updateRole,
} from '../../policy/roleEdits.js';
import { A_NAME, assertOptions } from '../../support/assertOptions.js';
import type { LivePolicy } from './LivePolicy.js';

export interface ChangeOptions {
  /** Who makes the change, for a store that keeps a record. */
  by?: string;
}

/** Each change is atomic, and is stored and in force before it resolves. */
export interface Roles {
  /** The current site roles and group roles, by weight and then by id. */
  list(): Role[];
  create(role: RoleDefinition, options?: ChangeOptions): Promise<void>;
  update(id: string, update: RoleUpdate, options?: ChangeOptions): Promise<void>;
  delete(id: string, options?: ChangeOptions): Promise<void>;
  grant(id: string, names: readonly string[], options?: ChangeOptions): Promise<void>;
  revoke(id: string, names: readonly string[], options?: ChangeOptions): Promise<void>;
}

export function authorOf(options: ChangeOptions = {}): string | undefined {
  assertOptions('A change of roles', options, { by: A_NAME });
  return options.by;
}

export function rolesOf(live: LivePolicy): Roles {
  const change = async (edit: RoleEdit, options?: ChangeOptions): Promise<void> =>
    void (await live.changeRoles(edit, authorOf(options)));
  return {
    list: () => structuredClone(live.policy.rolesInOrder()),
    create: async (role, options) => change(createRole(role, live.groupTypes), options),
    update: async (id, update, options) => change(updateRole(id, update), options),
    delete: async (id, options) => change(deleteRole(id), options),
    grant: async (id, names, options) => change(changeGrants(id, names, []), options),
    revoke: async (id, names, options) => change(changeGrants(id, [], names), options),
  };
}
