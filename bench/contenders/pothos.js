import SchemaBuilder from '@pothos/core';
import ScopeAuthPlugin from '@pothos/plugin-scope-auth';
import { GraphQLError } from 'graphql';
import { FIELDS, isOpen, permissionOf } from '../workloads.js';

/** Runs a type's scopes once per object, and makes no error per denial. */
export default (world, { rule }) => {
  const denied = new GraphQLError('Denied.');
  const builder = new SchemaBuilder({
    plugins: [ScopeAuthPlugin],
    scopeAuth: {
      authScopes: ({ user }) => ({ holds: (name) => user.permissions.has(name) }),
      runScopesOnType: true,
      unauthorizedError: () => denied,
    },
  });
  const typeScopes = {
    owner: (row, { user }) => row.ownerId === user.id,
    costly: async (row, context) =>
      isOpen(await world.loadRow(context, row.id)) && context.user.permissions.has('view f0'),
  };
  const scopesOf = (field) =>
    rule === 'field' ? { authScopes: { holds: permissionOf(field) } } : {};
  const Row = builder.objectRef('Row').implement({
    authScopes: typeScopes[rule],
    fields: (t) =>
      Object.fromEntries(FIELDS.map((field) => [field, t.exposeString(field, scopesOf(field))])),
  });
  const nullable = { list: true, items: true };
  builder.queryType({
    fields: (t) => ({ rows: t.field({ type: [Row], nullable, resolve: () => world.rows }) }),
  });
  return { schema: builder.toSchema() };
};
