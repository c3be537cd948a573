import assert from 'node:assert/strict';
import { makeExecutableSchema } from '@graphql-tools/schema';
import { createYoga } from 'graphql-yoga';
import pg from 'pg';
import { accessTypeDefs, createAccess } from '../../dist/esm/index.js';
import { toSql } from '../../dist/esm/sql/index.js';
import { useAccess } from '../../dist/esm/yoga/index.js';
import { CLIENTS } from '../pages/clients.js';
import { DOCS } from '../pages/shares.js';
import { post } from './request.js';

const BODY = JSON.stringify({ query: '{ docs { total nodes { id title body } } }' });
const SQL = { dialect: 'postgres', tables: { Doc: { table: 'docs' }, Share: { table: 'shares' } } };
const BY_HAND = 'EXISTS (SELECT 1 FROM shares WHERE "docId" = docs.id AND "userId" = $1)';

/** `doc` has no filter, so only a guard can keep it from a stranger. */
const SDL = `
  type Query @public { docs: Page!, doc(id: Int!): Doc }
  type Page { total: Int!, nodes: [Doc!]! }
  type Doc @customAccess(check: "shared", entity: "Doc") { id: Int!, title: String!, body: String! }`;

/** One whole request for the documents that are shared with the caller. Finds how many shares it loads. */
export default async function shares({ isGuarded, url }) {
  // The connection must outlast the wait for a turn.
  const pool = new pg.Pool({ connectionString: url, max: 1, idleTimeoutMillis: 0 });
  const db = CLIENTS.pg(pool, 'docs');
  let loaded = 0;
  async function load(ids, _context, filter) {
    const { text, values } = toSql(filter, SQL);
    const query = `SELECT * FROM shares WHERE ${text} AND "docId" = any($${values.length + 1})`;
    const { rows } = await pool.query(query, [...values, ids]);
    loaded += rows.length;
    return rows;
  }
  const access = await createAccess({
    entities: {
      Doc: {
        load: db.byIds,
        properties: { id: 'integer' },
        relations: { shares: { entity: 'Share', foreignKey: 'docId', load } },
      },
      Share: { load: () => [], properties: { docId: 'integer', userId: 'integer' } },
    },
    checks: { shared: { where: ({ account }) => ({ shares: { some: { userId: account.id } } }) } },
  });
  async function docs(_root, _args, context, info) {
    if (!isGuarded) return db.page({ text: BY_HAND, values: [context.user.id] }, DOCS);
    const scope = await access.scope(context, info);
    const page = await db.page(toSql(await scope.filter('Doc'), SQL), DOCS);
    scope.prime('Doc', page.nodes);
    return page;
  }
  const doc = async (_root, { id }) => (await db.byIds([id]))[0];
  const yoga = createYoga({
    schema: makeExecutableSchema({
      typeDefs: [accessTypeDefs, SDL],
      resolvers: { Query: { docs, doc } },
    }),
    plugins: isGuarded ? [useAccess(access, { account: ({ user }) => user })] : [],
    context: ({ request }) => ({
      user: { id: request.headers.has('x-stranger') ? 0 : 7, roles: [] },
    }),
    logging: false,
  });
  const run = () => post(yoga, {}, BODY);

  const { data, errors } = JSON.parse(await run());
  assert.deepEqual([data.docs.total, data.docs.nodes.length, errors], [DOCS, DOCS, undefined]);
  const findings = loaded;
  assert.equal(findings, isGuarded ? DOCS : 0, "It loads shares that are not the caller's.");
  const unfiltered = JSON.stringify({ query: '{ doc(id: 1) { title } }' });
  const toStranger = await post(yoga, { 'x-stranger': '1' }, unfiltered);
  assert.equal(toStranger.includes('Title'), !isGuarded, 'The rule guards nothing.');
  return { yoga, run, findings };
}
