import { makeExecutableSchema } from '@graphql-tools/schema';
import { execute, parse } from 'graphql';
import { accessTypeDefs, createAccess, protectSchema } from '../dist/esm/index.js';

/** An engine with default bounds. `decide` has it decide one row for one user, and cache that. */
export async function cachingEngine() {
  const roles = Array.from({ length: 20 }, (_, n) => ({ id: `role ${n}`, permissions: [`p${n}`] }));
  const access = await createAccess({
    roles,
    entities: {
      Row: {
        load: (ids) => ids.map((id) => ({ id })),
        tags: ({ id }) => [`group:${id}`],
        maxAge: 3600,
      },
    },
    checks: { view: ({ account }) => account.hasPermission('p0') || account.id !== '' },
  });
  const typeDefs = [
    accessTypeDefs,
    'type Query { row(id: ID): Int @customAccess(check: "view", entity: "Row") }',
  ];
  const schema = protectSchema(makeExecutableSchema({ typeDefs }), access, {
    account: (user) => user,
  });
  const document = parse('query ($id: ID) { row(id: $id) }');
  const decide = (user, id) =>
    execute({ schema, document, contextValue: user, variableValues: { id } });
  return { access, roles, decide };
}
