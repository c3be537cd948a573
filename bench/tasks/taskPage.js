import assert from 'node:assert/strict';
import { makeExecutableSchema } from '@graphql-tools/schema';
import { createYoga } from 'graphql-yoga';
import pg from 'pg';
import { CLIENTS } from '../pages/clients.js';
import { explainQueries } from '../pages/explainQueries.js';
import { MY_PROJECTS, pageOf } from '../pages/tasks.js';
import { inProject, tenantOptions, VIEW_TASKS } from '../tenants.js';
import { post } from './request.js';

const FIRST = 20;
const BODY = JSON.stringify({
  query: `{ tasks(first: ${FIRST}) { total nodes { id title body } } }`,
});
const ME = { id: 7, roles: [], memberships: MY_PROJECTS.map(inProject) };
const STRANGER = { id: 8, roles: [], memberships: [inProject(-1)] };
const AS_STRANGER = { 'x-stranger': '1' };
const TABLES = { Task: { table: 'tasks' }, Project: { table: 'projects' }, Org: { table: 'orgs' } };

/** `task` has no filter, so only a guard can keep it from a stranger. */
const sdl = (onRoot = '', onType = '') => `
  type Query ${onRoot} { tasks(first: Int!): Page!, task(id: Int!): Task }
  type Page { total: Int!, nodes: [Task!]! }
  type Task ${onType} { id: Int!, title: String!, body: String! }`;

const CONTENDERS = {
  hand(db) {
    function tasks(_root, { first }, { user }) {
      const ids = user.memberships
        .filter(({ type, roles }) => type === 'project' && roles.includes('contributor'))
        .map(({ id }) => id);
      return db.page({ text: '"projectId" = any($1)', values: [ids] }, first);
    }
    return { typeDefs: sdl(), tasks };
  },

  async fieldgate(db, pool) {
    const { accessTypeDefs, createAccess } = await import('../../dist/esm/index.js');
    const { toSql } = await import('../../dist/esm/sql/index.js');
    const { useAccess } = await import('../../dist/esm/yoga/index.js');
    const options = tenantOptions((entity) => CLIENTS.pg(pool, TABLES[entity].table).byIds);
    // With no `maxAge`, a task that priming missed costs a query in every request.
    delete options.entities.Task.maxAge;
    const access = await createAccess(options);
    async function tasks(_root, { first }, context, info) {
      const scope = await access.scope(context, info);
      const where = toSql(await scope.filter('Task'), { dialect: 'postgres', tables: TABLES });
      const page = await db.page(where, first);
      scope.prime('Task', page.nodes);
      return page;
    }
    const plugins = [useAccess(access, { account: ({ user }) => user })];
    return { typeDefs: [accessTypeDefs, sdl('@public', VIEW_TASKS)], tasks, plugins };
  },
};

/** One whole request for a page of the tasks in the caller's projects, whose answers are checked first. */
export default async function taskPage({ contender, rows, url }) {
  // The connection must outlast the wait for a turn.
  const pool = new pg.Pool({ connectionString: url, max: 1, idleTimeoutMillis: 0 });
  const db = CLIENTS.pg(pool, 'tasks');
  const { typeDefs, tasks, plugins } = await CONTENDERS[contender](db, pool);
  const task = async (_root, { id }) => (await db.byIds([id]))[0];
  const yoga = createYoga({
    schema: makeExecutableSchema({ typeDefs, resolvers: { Query: { tasks, task } } }),
    plugins,
    context: ({ request }) => ({ user: request.headers.has('x-stranger') ? STRANGER : ME }),
    logging: false,
  });
  const run = () => post(yoga, {}, BODY);

  const page = pageOf(rows, FIRST);
  for (const pass of ['cold', 'warm'])
    assert.deepEqual(
      JSON.parse(await run()),
      { data: { tasks: page } },
      `${contender} is wrong when ${pass}`,
    );
  assert.deepEqual(
    JSON.parse(await post(yoga, AS_STRANGER, BODY)),
    { data: { tasks: { total: 0, nodes: [] } } },
    `${contender} filters nothing`,
  );
  const [{ id, title }] = page.nodes;
  const unfiltered = JSON.stringify({ query: `{ task(id: ${id}) { title } }` });
  assert.ok((await post(yoga, {}, unfiltered)).includes(title), `${contender} denies the member`);
  const toStranger = await post(yoga, AS_STRANGER, unfiltered);
  assert.equal(toStranger.includes(title), contender === 'hand', `${contender} guards nothing`);

  return { yoga, run, findings: await explainQueries(pool, run) };
}
