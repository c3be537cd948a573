import { createRequire } from 'node:module';
import { FIELDS, isOpen, permissionOf } from '../workloads.js';
import { schemaOf } from './unguarded.js';

// Its ES module imports what Node 20 no longer exports.
const require = createRequire(import.meta.url);
const { applyMiddleware } = require('graphql-middleware');
const { rule, shield } = require('graphql-shield');
const { GraphQLError } = require('graphql');

/** Caches by context where the docs advise it, and by the row's id in place of hashing the row. */
export default (world, workload) => {
  const holds = (field) =>
    rule({ cache: 'contextual' })((_row, _args, { user }) =>
      user.permissions.has(permissionOf(field)),
    );
  const perRow = rule({ cache: (row) => row.id });
  const rules = {
    field: () => Object.fromEntries(FIELDS.map((field) => [field, holds(field)])),
    owner: () => perRow((row, _args, { user }) => row.ownerId === user.id),
    costly: () =>
      perRow(
        async (row, _args, context) =>
          isOpen(await world.loadRow(context, row.id)) && context.user.permissions.has('view f0'),
      ),
  };
  const options = { fallbackError: new GraphQLError('Denied.'), allowExternalErrors: true };
  return {
    schema: applyMiddleware(schemaOf(world), shield({ Row: rules[workload.rule]() }, options)),
  };
};
