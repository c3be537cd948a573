import type { GraphQLResolveInfo, GraphQLSchema } from 'graphql';
import type { Engine } from '../../engine/Engine.js';
import { getOrCreate } from '../../support/values.js';
import { Guard } from '../guard/Guard.js';
import { OperationRegistry } from '../guard/OperationRegistry.js';

/** An `info` of the one operation that has run with a context. Throws if that is in any doubt. */
export function infoOfContext(engine: Engine, context: unknown): GraphQLResolveInfo {
  const fail = (cause: string): never => {
    throw new TypeError(
      `scope(): ${cause} Pass the resolver's info too, or outside a resolver use scopeFor(user).`,
    );
  };
  const info = OperationRegistry.of(engine).onlyOneWith(context);
  if (info === undefined) return fail('no guarded operation has run with this context.');
  if (info === null) return fail('several operations have run with this context.');
  const { guards, hasUnseen } = getOrCreate(
    getOrCreate(roots, engine, () => new WeakMap()),
    info.schema,
    () => readRoots(engine, info.schema),
  );
  if (guards > 1) fail('this schema is merged from several that were guarded apart.');
  // Another operation could start there with the same context, and would get this one's account and rows.
  if (hasUnseen && info.rootValue != null)
    fail('a root field is resolved by the root value, where no guard sees it.');
  return info;
}

interface Roots {
  readonly guards: number;
  /** Whether an operation can begin at a field that no guard wraps. */
  readonly hasUnseen: boolean;
}

const roots = new WeakMap<Engine, WeakMap<GraphQLSchema, Roots>>();

function readRoots(engine: Engine, schema: GraphQLSchema): Roots {
  const types = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()];
  const fields = types.flatMap((type) => Object.values(type?.getFields() ?? {}));
  const guards = new Set(fields.flatMap((field) => Guard.of(engine, field) ?? []));
  return { guards: guards.size, hasUnseen: fields.some(({ resolve }) => !resolve) };
}
