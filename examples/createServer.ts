import { readFileSync } from 'node:fs';
import { createServer as createHttpServer, type Server } from 'node:http';
import { makeExecutableSchema } from '@graphql-tools/schema';
import { accessTypeDefs, permissionsField } from 'fieldgate';
import { adminFields, useAdminPage } from 'fieldgate/admin';
import { useAccess } from 'fieldgate/yoga';
import { createYoga } from 'graphql-yoga';
import type { TrackerAccess } from './createTrackerAccess.js';
import { createResolvers } from './createResolvers.js';
import { graphiqlPage } from './graphiqlPage.js';
import { notesRoute } from './notesRoute.js';
import type { Database } from './openDatabase.js';
import { userOf } from './tokens.js';

export async function createServer(db: Database, access: TrackerAccess): Promise<Server> {
  const own = permissionsField(access);
  const admin = adminFields(access);
  const typeDefs = readFileSync(new URL('schema.graphql', import.meta.url), 'utf8');
  const schema = makeExecutableSchema({
    typeDefs: [accessTypeDefs, own.typeDefs, admin.typeDefs, typeDefs],
    resolvers: [own.resolvers, admin.resolvers, createResolvers(db, access)],
  });

  const graphiql = await graphiqlPage();
  const yoga = createYoga({
    schema,
    plugins: [
      useAccess(access, { account: ({ request }) => userOf(request, db) }),
      useAdminPage(access),
      notesRoute(db, access),
    ],
    // GraphiQL's page holds the demo tokens, so no other site may read it.
    cors: false,
    renderGraphiQL: () => graphiql,
  });
  return createHttpServer(yoga);
}
