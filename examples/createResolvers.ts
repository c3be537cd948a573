import { GraphQLError } from 'graphql';
import { stateComputations } from './costlyState.js';
import type { ExampleAccess } from './createExampleAccess.js';
import type { Database } from './Database.js';
import type { Resolvers } from './generated/types.js';

/** No resolver checks access: the schema's rules do that, and give the list its filter. */
export function createResolvers(db: Database, access: ExampleAccess): Resolvers {
  return {
    Query: {
      version: () => '1',
      welcome: () => 'Welcome to the Fieldgate example.',
      settings: async () => ({ thingTypes: (await db.thingTypes()).map(({ id }) => id) }),
      async things(_root, { first, offset }, context, info) {
        if (first < 0 || offset < 0)
          throw new GraphQLError('"first" and "offset" cannot be negative.');
        const scope = await access.scope(context, info);
        // The guard still judges each row. Priming spares it a second query.
        return scope.prime('Thing', await db.things(await scope.filter('Thing'), first, offset));
      },
      async thingsTotal(_root, _args, context, info) {
        const scope = await access.scope(context, info);
        return db.countThings(await scope.filter('Thing'));
      },
      // The check on `Thing` gets this same row, with no second query.
      thing: async (_root, { id }, context, info) =>
        (await access.scope(context, info)).load('Thing', id),
      luckyNumber: () => 7,
    },
    Thing: { stateComputations: ({ id }) => stateComputations.get(id) ?? 0 },
    Mutation: {
      async createThing(_root, { type, name }) {
        const thing = await db.createThing(type, name);
        // No argument holds the new id, and "there is no such thing" may have been cached.
        if (thing) await access.invalidate([`Thing:${thing.id}`]);
        return thing;
      },
      renameThing: (_root, { id, name }) => db.renameThing(id, name),
      deleteThing: (_root, { id }) => db.deleteThing(id),
      flagThing: (_root, { id, flags }) => db.flagThing(id, flags),
    },
  };
}
