import { GraphQLError } from 'graphql';
import { FIELDS, isOpen, permissionOf, sdl } from '../workloads.js';
import { schemaOf } from './unguarded.js';

/** The least that a guard in a resolver can do. It reports a denied field once. */
function guarded(field) {
  const permission = permissionOf(field);
  return (row, _args, context) => {
    if (context.user.permissions.has(permission)) return row[field];
    if ((context.reported ??= new Set()).has(field)) return null;
    context.reported.add(field);
    throw new GraphQLError('Denied.');
  };
}

export default (world, { rule }) => {
  const mayRead = async (row, context) =>
    isOpen(await world.loadRow(context, row.id)) && context.user.permissions.has('view f0');
  const resolvers = {
    field: { Row: Object.fromEntries(FIELDS.map((field) => [field, guarded(field)])) },
    owner: {
      Query: {
        rows: (_, _args, { user }) =>
          world.rows.map((row) => (row.ownerId === user.id ? row : null)),
      },
    },
    costly: {
      Query: {
        rows: (_, _args, context) =>
          Promise.all(world.rows.map(async (row) => ((await mayRead(row, context)) ? row : null))),
      },
    },
  };
  return { schema: schemaOf(world, sdl(), resolvers[rule]) };
};
