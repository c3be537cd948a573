import assert from 'node:assert/strict';
import { makeExecutableSchema } from '@graphql-tools/schema';
import { execute, parse } from 'graphql';
import { accessTypeDefs, createAccess, protectSchema } from '../../dist/esm/index.js';
import { inProject, tenantsInMemory, VIEW_TASKS } from '../tenants.js';

const SDL = `type Query {
  inGroup(id: ID!): Int ${VIEW_TASKS}
  siteWide(id: ID!): Int @permission(all: ["view news"])
}`;

/** One guarded field with no server around it, for a member of `count` projects. */
export default async function memberships({ field, count }) {
  const { options } = tenantsInMemory();
  const access = await createAccess({
    ...options,
    permissions: { ...options.permissions, 'view news': 'View news' },
    roles: [...options.roles, { id: 'reader', permissions: ['view news'] }],
  });
  const unguarded = makeExecutableSchema({
    typeDefs: [accessTypeDefs, SDL],
    resolvers: { Query: { [field]: () => 1 } },
  });
  const schema = protectSchema(unguarded, access, { account: ({ user }) => user });
  const document = parse(`{ answer: ${field}(id: 7) }`);
  const ask = (user) => execute({ schema, document, contextValue: { user } });
  const list = Array.from({ length: count }, (_, id) => inProject(id));
  // A new list for each operation, as an application reads one.
  const own = field === 'inGroup' ? () => [...list] : () => list;
  const run = () => ask({ id: 'me', roles: ['reader'], memberships: own() });

  assert.equal((await run()).data.answer, 1, `${field} denies the member`);
  const stranger = { id: 'stranger', roles: [], memberships: [inProject(8)] };
  assert.equal((await ask(stranger)).data.answer, null, `${field} guards nothing`);
  return { run };
}
