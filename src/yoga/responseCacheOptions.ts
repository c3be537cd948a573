import { createHash, randomUUID } from 'node:crypto';
import { shorten, stableKey } from '../cache/stableKey.js';
import { type Caller, readCaller } from '../engine/Caller.js';
import { type AnyAccess, engineOf } from '../engine/createAccess.js';
import type { AccountOption, Engine } from '../engine/Engine.js';
import type { Operation } from '../graphql/guard/Operation.js';
import { OperationRegistry } from '../graphql/guard/OperationRegistry.js';
import type { PermissionSet } from '../policy/PermissionSet.js';
import type { Policy } from '../policy/Policy.js';
import { A_FUNCTION, A_LIST_OF_NAMES, assertOptions } from '../support/assertOptions.js';
import { getOrCreate, isObject, orNothing } from '../support/values.js';

export interface ResponseCacheOptions {
  /** The caller. The cache is asked before Yoga builds a context, so this gets the request. */
  account: AccountOption<Request>;
  /** Whatever else responses differ by. It must settle each of your `cacheContexts`. */
  vary?(request: Request): unknown;
  /** The cache's option of that name. Give it here, so that Fieldgate knows it too. */
  idFields?: string[];
}

/** Options for `useResponseCache`, to spread into your own. */
export interface ResponseCacheHooks {
  session(request: Request, context: object): Promise<string>;
  enabled(request: Request, context?: object): boolean;
  onTtl(response: { ttl: number; context: object }): number;
  idFields?: string[];
}

/** What `useAccess` must know of the cache in front of it. */
export interface ResponseCache {
  readonly idFields: readonly string[];
  /** Whether the cache takes part in an operation, and so drops what a mutation changes. */
  sees(context: object): boolean;
  /** Those of the caller that the cache took a request for. */
  permissionsIn(context: object): PermissionSet | undefined;
}

export const responseCaches = new WeakMap<Engine, ResponseCache>();

/** Keys responses by caller, policy and invalidations, and keeps none longer than its decisions. */
export function responseCacheOptions(
  access: AnyAccess,
  options: ResponseCacheOptions,
): ResponseCacheHooks {
  const engine = engineOf(access, 'responseCacheOptions');
  const rules = { account: A_FUNCTION, vary: A_FUNCTION, idFields: A_LIST_OF_NAMES };
  assertOptions('responseCacheOptions', options, rules, ['account']);
  // Random, because the log's positions mean nothing to another process that shares the store.
  const policyKeys = new WeakMap<Policy, string>();
  const sessions = new WeakMap<
    object,
    { caller: string; permissions: PermissionSet; operations: Operation[] }
  >();
  OperationRegistry.of(engine).listeners.push((operation) => {
    if (isObject(operation.context)) sessions.get(operation.context)?.operations.push(operation);
  });
  // Over a socket, the cache has not been asked for a session, and has no key to work with.
  const cacheable = new WeakSet<object>();
  const { idFields } = options;
  responseCaches.set(engine, {
    idFields: idFields ?? ['id'],
    sees: (context) => cacheable.has(context),
    permissionsIn: (context) => sessions.get(context)?.permissions,
  });

  function lifetimeOf(operation: Operation, caller: string): number {
    for (const each of operation.callers) {
      if (!each || each.fault || keyOf(each) !== caller) return 0;
    }
    const { cacheContexts, cacheTags } = operation.cacheability;
    // Its rows may have come from a replica that lagged.
    if (!engine.log.isCurrent(cacheTags, operation.firstStamp)) return 0;
    if (!options.vary && cacheContexts.some((name) => engine.contexts.has(name))) return 0;
    const until = operation.dependencies.reduce(
      (at, each) => Math.min(at, each.expiresAt),
      Infinity,
    );
    return Math.max(0, until - Date.now());
  }

  return {
    ...(idFields && { idFields }),
    async session(request, context) {
      if (isCacheable(request)) cacheable.add(context);
      const [read, vary, isCaughtUp] = await Promise.all([
        readCaller(engine, options.account as AccountOption<unknown>, request),
        options.vary?.(request),
        engine.channel?.catchUp() ?? true,
      ]);
      const { policy, permissions, fault } = read;
      const [caller, variant] = [keyOf(read), stableKey(vary)];
      // A key that nothing has, and nothing is stored under.
      if (fault || !isCaughtUp || !caller || !variant) return randomUUID();
      sessions.set(context, { caller, permissions, operations: [] });
      const policyKey = getOrCreate(policyKeys, policy, randomUUID);
      const key = JSON.stringify([policyKey, engine.log.position, caller, variant]);
      return createHash('sha256').update(key).digest('hex');
    },
    enabled: (request, context) => (context ? cacheable.has(context) : isCacheable(request)),
    onTtl({ ttl, context }) {
      const session = sessions.get(context);
      if (!session) return 0;
      return Math.min(ttl, ...session.operations.map((each) => lifetimeOf(each, session.caller)));
    },
  };
}

/** The cache answers "304 Not Modified" to an old ETag without asking who the caller now is. */
function isCacheable(request: Request | undefined): boolean {
  return request?.headers?.has?.('if-none-match') === false;
}

/** All that the account says. Nothing if some of it cannot be put in a key. */
function keyOf(caller: Caller): string | undefined {
  const { id, roles, attributes } = caller.identity;
  const { extraPermissions, onlyPermissions, scopes } = caller.credentials;
  const memberships = caller.engine.hasGroups ? orNothing(() => caller.memberships.key) : '';
  const lists = shorten(JSON.stringify([extraPermissions, onlyPermissions, scopes]));
  return memberships === undefined
    ? undefined
    : stableKey([id, roles, attributes, memberships, lists]);
}
