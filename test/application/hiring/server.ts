import { readFileSync } from 'node:fs';
import { accessTypeDefs, permissionsField } from 'fieldgate';
import { useAccess } from 'fieldgate/yoga';
import { createSchema, createYoga } from 'graphql-yoga';
import { access } from './access.js';
import { resolvers } from './resolvers.js';
import { sessions } from './sessions.js';

const own = permissionsField(access);
const typeDefs = readFileSync(new URL('schema.graphql', import.meta.url), 'utf8');

export const schema = createSchema({
  typeDefs: [accessTypeDefs, own.typeDefs, typeDefs],
  resolvers: [own.resolvers, resolvers],
});

export const yoga = createYoga({
  schema,
  plugins: [
    useAccess(access, {
      account: ({ request }) => sessions.get(request.headers.get('x-session') ?? '') ?? null,
      standardDirectives: 'enforce',
      denialError: ({ coordinate }) =>
        coordinate === 'Query.job' ? { code: 'NOT_FOUND', message: 'No such job.' } : undefined,
    }),
  ],
});
