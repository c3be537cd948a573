import type { GraphQLResolveInfo } from 'graphql';
import type { Scope } from '../../engine/Access.js';
import type { Caller } from '../../engine/caller/Caller.js';
import { notGuarded } from '../../engine/createAccess.js';
import type { Engine } from '../../engine/Engine.js';
import type { Decider } from '../../engine/decisions/Decider.js';
import { toId } from '../../engine/rows/toId.js';
import { loadedRows } from '../../result/loadedRows.js';
import { andThen, type MaybePromise } from '../../support/maybePromise.js';
import { Guard } from '../guard/Guard.js';
import type { Operation } from '../operation/Operation.js';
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
  return andThen(operation.decider(guard.settings.account), (decider) => {
    const { caller } = decider;
    if (caller.fault) throw caller.fault;
    return { guard, operation, caller, decider };
  });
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
      async load(type, givenId) {
        const entity = engine.entity(type);
        const id = toId(givenId);
        if (id === undefined) return null;
        const { rows } = await operation.deciderForResolver(guard.settings.account);
        return loadedRows.register(await rows.load(entity, id));
      },
      async holds(name, type, id) {
        const own = await operation.deciderForResolver(guard.settings.account);
        const { allowed, fault } = await own.holds(name, type, id);
        if (fault) throw fault;
        return allowed;
      },
      can: async (coordinate, args, id) => ask(guard, operation, info, { coordinate, args, id }),
      async filter(coordinate, options = {}) {
        const own = guardAt(coordinate, guard, info);
        operation.usesPermissions = true;
        return filterOf(
          own,
          await operation.deciderForResolver(own.settings.account),
          coordinate,
          options,
        );
      },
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
