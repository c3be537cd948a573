import { makeExecutableSchema } from '@graphql-tools/schema';

/** `post` has no filter, so only a guard can keep it from a stranger. */
export const sdl = ({ onRoot = '', onType = '' } = {}) => `
  type Query ${onRoot} { posts(first: Int!): Page!, post(id: Int!): Post }
  type Page { total: Int!, nodes: [Post!]! }
  type Post ${onType} { id: Int!, title: String!, body: String! }`;

export const schemaOf = (db, posts, typeDefs = sdl()) =>
  makeExecutableSchema({
    typeDefs,
    resolvers: { Query: { posts, post: async (_root, { id }) => (await db.byIds([id]))[0] } },
  });
