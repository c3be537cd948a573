import { stateComputations } from './costlyState.js';
import type { ExampleAccess } from './createExampleAccess.js';
import type { Database } from './Database.js';
import type { Resolvers } from './generated/types.js';

/** No resolver checks access: the schema's rules have done that. */
export function createResolvers(db: Database, access: ExampleAccess): Resolvers {
  return {
    Query: {
      version: () => '1',
      welcome: () => 'Welcome to the Fieldgate example.',
      settings: async () => ({ thingTypes: (await db.thingTypes()).map(({ id }) => id) }),
      things: () => db.things(),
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
