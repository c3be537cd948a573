import { readFileSync } from 'node:fs';
import { accessTypeDefs } from 'fieldgate';
import { useAccess } from 'fieldgate/yoga';
import { createSchema, createYoga } from 'graphql-yoga';
import { access } from './access.js';
import { resolvers } from './resolvers.js';

const typeDefs = readFileSync(new URL('schema.graphql', import.meta.url), 'utf8');

export const yoga = createYoga({
  schema: createSchema({ typeDefs: [accessTypeDefs, typeDefs], resolvers }),
  plugins: [
    useAccess(access, {
      // Stands for a sign-in.
      account({ request }) {
        const id = request.headers.get('x-user');
        return id ? { id, roles: [] } : null;
      },
    }),
  ],
});
