import { makeExecutableSchema } from '@graphql-tools/schema';
import { sdl } from '../workloads.js';

export function schemaOf({ rows }, typeDefs = sdl(), resolvers = {}) {
  return makeExecutableSchema({
    typeDefs,
    resolvers: { Query: { rows: () => rows }, ...resolvers },
  });
}

export default (world) => ({ schema: schemaOf(world), isUnguarded: true });
