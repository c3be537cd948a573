import type { GraphQLResolveInfo } from 'graphql';
import type { Scope } from '../../engine/Access.js';
import type { Caller } from '../../engine/Caller.js';
import { notGuarded } from '../../engine/createAccess.js';
import type { Decider } from '../../engine/Decider.js';
import type { Engine } from '../../engine/Engine.js';
import { andThen, type MaybePromise } from '../../support/maybePromise.js';
import { Guard } from '../guard/Guard.js';
import type { Operation } from '../guard/Operation.js';
import { infoOfContext } from './infoOfContext.js';
import { type Asker, assertRowList, scopeMethods } from './scopeMethods.js';

/** Where a resolver stands: behind which guard, in which operation, and for whom. */
export interface Standpoint extends Asker {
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
      return {
        guard,
        schema: info.schema,
        info,
        operation,
        caller,
        decider,
        deciderFor: ({ settings }) => operation.deciderForResolver(settings.account),
        onRuleAsked: () => void (operation.usesPermissions = true),
      };
    },
  );
}

export function findScope(
  engine: Engine,
  context: unknown,
  info: GraphQLResolveInfo = infoOfContext(engine, context),
): MaybePromise<Scope> {
  return andThen(findStandpoint(engine, context, info), (standpoint) => ({
    account: standpoint.caller.account,
    ...scopeMethods(standpoint),
    prime(type, rows) {
      assertRowList(rows);
      standpoint.decider.prime(engine.entity(type), rows);
      return rows;
    },
    get cacheability() {
      const { cacheTags, cacheContexts, maxAge } = standpoint.operation.cacheability;
      // The lists may be those of cached decisions.
      return { cacheTags: [...cacheTags], cacheContexts: [...cacheContexts], maxAge };
    },
  }));
}
