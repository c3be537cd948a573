import {
  ADMINISTER_PERMISSIONS,
  type Permission,
  type PermissionDefinition,
  type PermissionDefinitions,
} from '../policy/Permission.js';
import { formatPlace, type Place, type Problems } from '../policy/problems.js';
import { didYouMean } from '../support/didYouMean.js';
import type { MaybePromise } from '../support/maybePromise.js';
import { own, quote, toError } from '../support/values.js';
import { Fields, type PlacedName } from './Fields.js';
import { type Node, toNode } from './Node.js';
import { readPermission } from './readPermission.js';

export type PermissionCallback = () => MaybePromise<PermissionDefinitions>;

/** Changes the definitions in place, or returns others. */
export type AlterPermissions = (
  definitions: Record<string, PermissionDefinition>,
) => MaybePromise<PermissionDefinitions | void>;

/** The provider of what is defined in code. */
export const APPLICATION = 'application';

const BUILT_IN: Permission = {
  name: ADMINISTER_PERMISSIONS,
  title: 'Administer roles and permissions',
  description: undefined,
  restricted: true,
  warning: undefined,
  provider: 'fieldgate',
  dependencies: {},
};

/** Gathers definitions from files, code and callbacks. The first of a name wins. */
export class PermissionCollector {
  readonly #permissions = new Map<string, Permission>();
  readonly places = new Map<string, Place>();
  readonly unregistered: string[] = [];
  readonly #called = new Set<string>();

  constructor(
    private readonly callbacks: Readonly<Record<string, PermissionCallback>> | undefined,
    private readonly problems: Problems,
  ) {}

  async add(node: Node, provider: string, isGroup = false): Promise<void> {
    const fields = new Fields(node, 'Permissions', this.problems);
    for (const [name, { place, value }] of fields.entries) {
      if (name === 'permission_callbacks') continue;
      const permission = readPermission(name, value, provider, this.problems, isGroup);
      const earlier = this.places.get(name);
      if (earlier) {
        const message = `Permission ${quote(name)} is already defined at ${formatPlace(earlier)}`;
        this.problems.warn('duplicate-permission', place, `${message}, and that definition holds.`);
      } else {
        this.#permissions.set(name, permission);
        this.places.set(name, place);
      }
    }
    for (const callback of fields.names('permission_callbacks') ?? []) {
      await this.#call(callback, provider, isGroup);
    }
  }

  async finish(alter: AlterPermissions | undefined): Promise<Map<string, Permission>> {
    const permissions = withBuiltIn(this.#permissions);
    return alter ? withBuiltIn(await this.#alter(permissions, alter)) : permissions;
  }

  async #call({ name, place }: PlacedName, provider: string, isGroup: boolean): Promise<void> {
    if (this.#called.has(name)) return;
    this.#called.add(name);
    const subject = `The permission callback ${quote(name)}`;
    const callback = own(this.callbacks ?? {}, name);
    if (!callback) {
      this.unregistered.push(name);
      if (!this.callbacks) return;
      const hint = didYouMean(name, Object.keys(this.callbacks));
      return this.problems.warn(
        'unregistered-callback',
        place,
        `${subject} is not in "permissionCallbacks".${hint}`,
      );
    }
    let definitions: Node;
    try {
      definitions = toNode(await callback(), place);
    } catch (error) {
      return this.problems.error(place, `${subject} threw: ${toError(error).message}`);
    }
    if (definitions.kind === 'map') return this.add(definitions, provider, isGroup);
    this.problems.error(place, `${subject} must return an object of definitions by name.`);
  }

  async #alter(
    permissions: Map<string, Permission>,
    alter: AlterPermissions,
  ): Promise<Map<string, Permission>> {
    const place = { file: 'alterPermissions' };
    const definitions: Record<string, PermissionDefinition> = Object.create(null);
    for (const { name, restricted, ...rest } of permissions.values()) {
      definitions[name] = structuredClone({ ...rest, 'restrict access': restricted });
    }
    let altered: Node;
    try {
      altered = toNode((await alter(definitions)) ?? definitions, place);
    } catch (error) {
      this.problems.error(place, `It threw: ${toError(error).message}`);
      return permissions;
    }
    const result = new Map<string, Permission>();
    for (const [name, { value }] of new Fields(altered, 'Permissions', this.problems).entries) {
      const provider = permissions.get(name)?.provider ?? APPLICATION;
      result.set(name, readPermission(name, value, provider, this.problems));
    }
    return result;
  }
}

function withBuiltIn(permissions: Map<string, Permission>): Map<string, Permission> {
  return permissions.has(BUILT_IN.name) ? permissions : permissions.set(BUILT_IN.name, BUILT_IN);
}
