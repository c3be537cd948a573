import assert from 'node:assert/strict';
import { Session } from 'node:inspector/promises';
import { inProject, tenantsInMemory, VIEW_TASKS } from '../tenants.js';

const dist = new URL('../../dist/esm/', import.meta.url).href;

/** The functions of the built package that one cold request runs, by V8's precise coverage. */
export default async function functions() {
  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: false });

  const { createSchema, createYoga } = await import('graphql-yoga');
  const { accessTypeDefs, createAccess } = await import(`${dist}index.js`);
  const { useAccess } = await import(`${dist}yoga/index.js`);

  const access = await createAccess(tenantsInMemory().options);
  const user = { id: 'me', roles: [], memberships: [inProject(7)] };
  const yoga = createYoga({
    schema: createSchema({
      typeDefs: [
        accessTypeDefs,
        `type Query { task(id: ID!): Task } type Task ${VIEW_TASKS} { id: ID! }`,
      ],
      resolvers: { Query: { task: async (_root, { id }) => ({ id }) } },
    }),
    plugins: [useAccess(access, { account: async () => user })],
  });

  // Taking the counts resets them, so start-up is left out.
  await session.post('Profiler.takePreciseCoverage');
  const response = await yoga.fetch('http://localhost/graphql', {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ query: '{ task(id: 7) { id } }' }),
  });
  assert.deepEqual(await response.json(), { data: { task: { id: '7' } } });
  const { result } = await session.post('Profiler.takePreciseCoverage');

  const ran = result
    .filter(({ url }) => url.startsWith(dist))
    .map(({ url, functions }) => ({
      file: url.slice(dist.length),
      names: functions.filter(({ ranges }) => ranges[0].count > 0).map((each) => each.functionName),
    }))
    .filter(({ names }) => names.length > 0);
  return { findings: ran };
}
