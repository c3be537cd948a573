import type { GraphQLResolveInfo } from 'graphql';
import type { Scope } from '../../engine/Access.js';
import { notGuarded } from '../../engine/createAccess.js';
import type { Engine } from '../../engine/Engine.js';
import type { Operation } from '../../engine/Operation.js';
import { toId } from '../../engine/toId.js';
import { loadedRows } from '../../result/loadedRows.js';
import { andThen, type MaybePromise } from '../../support/maybePromise.js';
import type { Execution } from '../guard/Execution.js';
import { Guard } from '../guard/Guard.js';
import { ask } from './ask.js';

export interface Caller {
  readonly guard: Guard;
  readonly execution: Execution;
  readonly operation: Operation;
}

/** The running operation of a resolver that is not itself a guard. Throws if there is none. */
export function findCaller(
  engine: Engine,
  context: unknown,
  info: GraphQLResolveInfo,
): MaybePromise<Caller> {
  if (!info?.schema) throw new TypeError(`scope() takes a resolver's context and its info.`);
  const guard = Guard.of(info.schema, engine);
  if (!guard) throw notGuarded();
  const execution = guard.execution(context, info);
  return andThen(execution.operation(), (operation) => {
    if (operation.fault) throw operation.fault;
    return { guard, execution, operation };
  });
}

export function findScope(
  engine: Engine,
  context: unknown,
  info: GraphQLResolveInfo,
): MaybePromise<Scope> {
  return andThen(findCaller(engine, context, info), ({ guard, execution, operation }) => ({
    account: operation.account,
    async load(type, givenId) {
      const entity = engine.entity(type);
      const id = toId(givenId);
      if (id === undefined) return null;
      const loader = (await execution.operation()).loader(entity);
      return loadedRows.register(await loader.load(id));
    },
    can: async (coordinate, args, id) => ask(guard, execution, info, { coordinate, args, id }),
    get cacheability() {
      const { cacheTags, cacheContexts, maxAge } = execution.cacheability;
      // The lists may be those of cached decisions.
      return { cacheTags: [...cacheTags], cacheContexts: [...cacheContexts], maxAge };
    },
  }));
}
