import { identify, readCredentials } from '../policy/Account.js';
import type { MaybePromise } from '../support/maybePromise.js';
import { isObject } from '../support/values.js';
import type { Access, Asking, Scope } from './Access.js';
import { assertAccessOptions } from './assertAccessOptions.js';
import { liveAccount } from './Caller.js';
import { Engine } from './Engine.js';
import { hideForeignMembers } from './hideForeignMembers.js';
import type { AccessOptions, EngineOptions, EntityTypes } from './options.js';
import { loadPolicy } from './roles/loadPolicy.js';
import { authorOf, rolesOf } from './roles/Roles.js';

/** Any engine, whatever its entities. */
export type AnyAccess = Omit<Access, 'scope' | 'scopeFor'>;

/** Known to every copy of this package, unlike `engines`. */
const BRAND = Symbol.for('fieldgate.access');

const engines = new WeakMap<object, Engine>();

/** Loads the policy. Rejects with a `ConfigurationError` that lists every error in it. */
export async function createAccess<const Entities extends EntityTypes = EntityTypes>(
  typedOptions?: AccessOptions<Entities>,
): Promise<Access<Entities>> {
  const options = hideForeignMembers((typedOptions ?? {}) as unknown as EngineOptions);
  assertAccessOptions(options);
  const live = await loadPolicy(options);
  const engine = new Engine(live, options);
  const askingFor = (where: string): Asking => {
    if (engine.asking) return engine.asking;
    throw new Error(
      `${where}: the rules are in a schema, and none is guarded yet. Call protectSchema() first, ` +
        'or createYoga() with useAccess() and a schema that is neither a promise nor a function.',
    );
  };
  const access: Access<Entities> = {
    get problems() {
      return live.problems;
    },
    get notices() {
      return engine.notices;
    },
    roles: rolesOf(live),
    account: (user) => liveAccount(engine, identify(user), readCredentials(user, engine)),
    async scope(context, info) {
      if (!engine.asking) throw notGuarded();
      return engine.asking.scope(context, info) as MaybePromise<Scope<Entities>>;
    },
    scopeFor: async (user, given) =>
      askingFor('scopeFor').scopeFor(user, given) as Promise<Scope<Entities>>,
    whoCan: async (users, coordinate, given) =>
      askingFor('whoCan').whoCan(users, coordinate, given),
    invalidate: (tags) => engine.invalidate(tags),
    reload: () => live.reload(),
    removeDependency: async (kind, name, change) =>
      live.removeDependency(kind, name, authorOf(change)),
    stats: () =>
      engine.cache?.stats() ?? { hits: 0, misses: 0, size: 0, evictions: 0, differences: 0 },
    close: () => engine.close(),
  };
  engines.set(Object.defineProperty(access, BRAND, { value: true }), engine);
  return access;
}

export function engineOf(access: AnyAccess, where: string): Engine {
  const engine = engines.get(access);
  if (engine) return engine;
  if (isObject(access) && BRAND in access) {
    throw new TypeError(
      `${where} is from one copy of fieldgate, and createAccess() from another. Install one version, ` +
        'and in a bundle load all its entry points the same way: with import, or with require.',
    );
  }
  const hint = access instanceof Promise ? ' Is an await missing?' : '';
  throw new TypeError(`${where} needs the object that createAccess() resolves to.${hint}`);
}

export function notGuarded(): Error {
  return new Error('The schema is not guarded. Serve it through useAccess() or protectSchema().');
}
