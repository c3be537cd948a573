import { stableKey } from '../cache/stableKey.js';
import type { Identity } from '../policy/Account.js';
import type { PermissionSet } from '../policy/PermissionSet.js';
import { PER_PERMISSIONS } from '../result/cacheability.js';
import { didYouMean } from '../support/didYouMean.js';
import { quote } from '../support/values.js';

export const ACCOUNT_CONTEXTS = ['user.permissions', 'user.roles', 'user', 'user.attributes'];

/** Built in only if some entity is a group. */
export const MEMBERSHIPS = 'user.memberships';

export type CacheContexts = ReadonlyMap<string, (context: unknown) => unknown>;

/** The value of each cache context in one operation, worked out when first needed. */
export class ContextValues {
  readonly #values = new Map<string, unknown>();
  readonly #keys = new Map<string, string | undefined>();

  constructor(
    private readonly custom: CacheContexts,
    private readonly context: unknown,
    private readonly identity: Identity,
    private readonly permissions: PermissionSet,
  ) {}

  assertKnown(name: string): void {
    if (this.custom.has(name) || ACCOUNT_CONTEXTS.includes(name)) return;
    const hint = didYouMean(String(name), [...this.custom.keys(), ...ACCOUNT_CONTEXTS]);
    throw new TypeError(`Unknown cache context ${quote(String(name))}.${hint}`);
  }

  value(name: string): unknown {
    const { id, roles, attributes } = this.identity;
    if (name === 'user.permissions') return this.permissions.id;
    if (name === 'user.roles') return roles;
    if (name === 'user.attributes') return attributes;
    if (name === 'user') return id;
    this.assertKnown(name);
    if (!this.#values.has(name)) this.#values.set(name, this.custom.get(name)?.(this.context));
    return this.#values.get(name);
  }

  /** The key of the value as it first was. Nothing if it has none. */
  key(name: string): string | undefined {
    if (!this.#keys.has(name)) this.#keys.set(name, this.#currentKey(name));
    return this.#keys.get(name);
  }

  /** False if the application changed a value in place, so that its key no longer fits it. */
  areUnchanged(names: readonly string[]): boolean {
    if (names === PER_PERMISSIONS.cacheContexts) return true;
    // By index, since the list may be frozen, and then has a slow iterator.
    for (let index = 0; index < names.length; index++) {
      const name = names[index] as string;
      if (name === 'user.permissions' || name === 'user.roles') continue;
      if (this.key(name) !== this.#currentKey(name)) return false;
    }
    return true;
  }

  #currentKey(name: string): string | undefined {
    try {
      const value = this.value(name);
      // One id under two tenants is two users.
      return stableKey(name === 'user' ? [value, this.identity.attributes] : value);
    } catch {
      // No key means no caching. A check that reads this context meets the error itself.
      return undefined;
    }
  }
}
