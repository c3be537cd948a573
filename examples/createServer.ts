import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createServer as createHttpServer, type Server } from 'node:http';
import { makeExecutableSchema } from '@graphql-tools/schema';
import { renderGraphiQL } from '@graphql-yoga/render-graphiql';
import { accessTypeDefs, permissionsField } from 'fieldgate';
import { adminFields, useAdminPage } from 'fieldgate/admin';
import { useAccess } from 'fieldgate/yoga';
import { createYoga } from 'graphql-yoga';
import type { TrackerAccess } from './createTrackerAccess.js';
import { createResolvers } from './createResolvers.js';
import type { Database } from './openDatabase.js';
import { ACCOUNTS, STORIES } from './stories.js';
import { signToken, userOf } from './tokens.js';

export async function createServer(db: Database, access: TrackerAccess): Promise<Server> {
  const own = permissionsField(access);
  const admin = adminFields(access);
  const typeDefs = readFileSync(new URL('schema.graphql', import.meta.url), 'utf8');
  const schema = makeExecutableSchema({
    typeDefs: [accessTypeDefs, own.typeDefs, admin.typeDefs, typeDefs],
    resolvers: [own.resolvers, admin.resolvers, createResolvers(db, access)],
  });

  const defaultTabs = await Promise.all(
    STORIES.map(async ({ account, query }) => {
      const authorization = `Bearer ${await signToken(ACCOUNTS[account])}`;
      return { query, headers: JSON.stringify({ authorization }, null, 2) };
    }),
  );

  const yoga = createYoga({
    schema,
    plugins: [
      useAccess(access, { account: ({ request }) => userOf(request, db) }),
      useAdminPage(access),
    ],
    // GraphiQL's page holds the demo tokens, so no other site may read it.
    cors: false,
    graphiql: {
      title: 'Fieldgate example',
      defaultTabs,
      // The first tab takes these two in place of its own.
      defaultQuery: defaultTabs[0]?.query,
      headers: defaultTabs[0]?.headers,
      shouldPersistHeaders: true,
    },
    // Served from here, so it works offline. Later versions of it lose clicks on tabs.
    renderGraphiQL: (options) => renderGraphiQL(options).replace('<head>', `<head>${FORGET_TABS}`),
  });
  return createHttpServer(yoga);
}

// GraphiQL remembers its tabs, whose tokens died with the last process.
const START = randomUUID();
const FORGET_TABS = `<script>
  if (localStorage.exampleStart !== '${START}') {
    for (const key of Object.keys(localStorage)) {
      if (key.startsWith('graphiql')) localStorage.removeItem(key);
    }
    localStorage.exampleStart = '${START}';
  }
</script>`;
