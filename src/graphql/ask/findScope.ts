import type { GraphQLResolveInfo } from 'graphql';
import { toId } from '../../condition/readValue.js';
import type { Scope } from '../../engine/Access.js';
import type { Caller } from '../../engine/Caller.js';
import { notGuarded } from '../../engine/createAccess.js';
import type { Decider } from '../../engine/Decider.js';
import type { Engine } from '../../engine/Engine.js';
import { andThen, type MaybePromise, mayGoUnawaited } from '../../support/maybePromise.js';
import { Guard } from '../guard/Guard.js';
import type { Operation } from '../guard/Operation.js';
import { ask, guardAt } from './ask.js';
import { filterOf } from './filterOf.js';

/** Where a resolver stands: behind which guard, in which operation, and for whom. */
export interface Standpoint {
  readonly guard: Guard;
  readonly operation: Operation;
  readonly caller: Caller;
  readonly decider: Decider;
}

/** For a resolver that is not itself a guard. Throws if its schema has none. */
export function findStandpoint(
  engine: Engine,
  context: unknown,
  info: GraphQLResolveInfo,
): MaybePromise<Standpoint> {
  if (!info?.schema) throw new TypeError(`scope() takes a resolver's context and its info.`);
  const guard = Guard.at(engine, info);
  if (!guard) throw notGuarded();
  const operation = guard.operations.find(context, info, false);
  const { account } = guard.settings;
  return andThen(
    operation.isOpenEnded ? operation.deciderForResolver(account) : operation.deciderFor(account),
    (decider) => {
      const { caller } = decider;
      if (caller.fault) throw caller.fault;
      return { guard, operation, caller, decider };
    },
  );
}

export function findScope(
  engine: Engine,
  context: unknown,
  info: GraphQLResolveInfo,
): MaybePromise<Scope> {
  return andThen(
    findStandpoint(engine, context, info),
    ({ guard, operation, caller, decider }) => ({
      account: caller.account,
      load: safely(async (type, givenId) => {
        const entity = engine.entity(type);
        const id = toId(givenId);
        if (id === undefined) return null;
        return (await operation.deciderForResolver(guard.settings.account)).handOut(entity, id);
      }),
      holds: safely(async (name, type, id) => {
        const own = await operation.deciderForResolver(guard.settings.account);
        if (own.caller.fault) throw own.caller.fault;
        const { state, fault } = await own.holds(name, type, id);
        if (fault) throw fault;
        return state === 'allowed';
      }),
      can: safely(async (coordinate, args, id) =>
        ask(guard, operation, info, { coordinate, args, id }),
      ),
      filter: safely(async (coordinate, options = {}) => {
        const own = guardAt(coordinate, guard, info);
        operation.usesPermissions = true;
        return filterOf(
          own,
          await operation.deciderForResolver(own.settings.account),
          coordinate,
          options,
        );
      }),
      prime(type, rows) {
        if (!Array.isArray(rows))
          throw new TypeError('prime takes a list of rows. Is an await missing?');
        decider.prime(engine.entity(type), rows);
        return rows;
      },
      get cacheability() {
        const { cacheTags, cacheContexts, maxAge } = operation.cacheability;
        // The lists may be those of cached decisions.
        return { cacheTags: [...cacheTags], cacheContexts: [...cacheContexts], maxAge };
      },
    }),
  );
}

/** A resolver that forgets an `await` must not end the process when a loader fails. */
function safely<Args extends unknown[], Value>(
  method: (...args: Args) => Promise<Value>,
): (...args: Args) => Promise<Value> {
  return (...args) => mayGoUnawaited(method(...args));
}
