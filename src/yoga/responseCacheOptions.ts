import { createHash, randomUUID } from 'node:crypto';
import { stableKey } from '../cache/stableKey.js';
import { ACCOUNT_CONTEXTS } from '../engine/caller/ContextValues.js';
import { readCaller } from '../engine/caller/readCaller.js';
import { type AnyAccess, engineOf } from '../engine/createAccess.js';
import type { AccountOption } from '../engine/Engine.js';
import type { Operation } from '../graphql/operation/Operation.js';
import { OperationRegistry } from '../graphql/operation/OperationRegistry.js';
import type { Identity } from '../policy/Account.js';
import type { Policy } from '../policy/Policy.js';
import { A_FUNCTION, assertOptions } from '../support/assertOptions.js';
import { getOrCreate, isObject } from '../support/values.js';

export interface ResponseCacheOptions {
  /** The caller. The cache is asked before Yoga builds a context, so this gets the request. */
  account: AccountOption<Request>;
  /** Whatever else responses differ by. It must settle each of your `cacheContexts`. */
  vary?(request: Request): unknown;
}

/** Options for `useResponseCache`, to spread into your own. */
export interface ResponseCacheHooks {
  session(request: Request, context: object): Promise<string>;
  enabled(request: Request): boolean;
  onTtl(response: { ttl: number; context: object }): number;
}

/** Keys responses by caller, policy and invalidations, and keeps none longer than its decisions. */
export function responseCacheOptions(
  access: AnyAccess,
  options: ResponseCacheOptions,
): ResponseCacheHooks {
  const engine = engineOf(access, 'responseCacheOptions');
  const rules = { account: A_FUNCTION, vary: A_FUNCTION };
  assertOptions('responseCacheOptions', options, rules, ['account']);
  // Random, because the log's positions mean nothing to another process that shares the store.
  const policyKeys = new WeakMap<Policy, string>();
  const sessions = new WeakMap<object, { caller: string; operations: Operation[] }>();
  OperationRegistry.of(engine).listeners.push((operation) => {
    if (isObject(operation.context)) sessions.get(operation.context)?.operations.push(operation);
  });

  function lifetimeOf(operation: Operation, caller: string): number {
    for (const each of operation.callers) {
      if (!each || each.fault || keyOf(each.identity) !== caller) return 0;
    }
    const { cacheContexts } = operation.cacheability;
    if (!options.vary && cacheContexts.some((name) => !ACCOUNT_CONTEXTS.includes(name))) return 0;
    const until = operation.decisions.reduce((at, each) => Math.min(at, each.expiresAt), Infinity);
    return Math.max(0, until - Date.now());
  }

  return {
    async session(request, context) {
      const [{ identity, policy, fault }, vary, isCaughtUp] = await Promise.all([
        readCaller(engine, options.account as AccountOption<unknown>, request),
        options.vary?.(request),
        engine.channel?.catchUp() ?? true,
      ]);
      const [caller, variant] = [keyOf(identity), stableKey(vary)];
      // A key that nothing has, and nothing is stored under.
      if (fault || !isCaughtUp || !caller || !variant) return randomUUID();
      sessions.set(context, { caller, operations: [] });
      const policyKey = getOrCreate(policyKeys, policy, randomUUID);
      const key = JSON.stringify([policyKey, engine.log.position, caller, variant]);
      return createHash('sha256').update(key).digest('hex');
    },
    // The cache answers "304 Not Modified" to an old ETag without asking who the caller now is.
    enabled: (request) => !request.headers.has('if-none-match'),
    onTtl({ ttl, context }) {
      const session = sessions.get(context);
      if (!session) return 0;
      return Math.min(ttl, ...session.operations.map((each) => lifetimeOf(each, session.caller)));
    },
  };
}

function keyOf({ id, roles, attributes }: Identity): string | undefined {
  return stableKey([id, roles, attributes]);
}
