import assert from 'node:assert/strict';
import { makeExecutableSchema } from '@graphql-tools/schema';
import { createYoga } from 'graphql-yoga';
import pg from 'pg';
import { CLIENTS } from '../pages/clients.js';
import { explainQueries } from '../pages/explainQueries.js';
import { myFolders, pageOf } from '../pages/folders.js';
import { post } from './request.js';

const FIRST = 20;
const BODY = JSON.stringify({
  query: `{ docs(first: ${FIRST}) { total nodes { id title body } } }`,
});
const AS_STRANGER = { 'x-stranger': '1' };
const TABLES = { Doc: { table: 'docs' }, Folder: { table: 'folders' } };
const VIEW_DOCS = '@permission(all: ["view docs"], entity: "Doc")';

const BY_HAND = `"folderId" in (
  with recursive visible as (
    select id from folders where id = any($1) and not "isDeleted"
    union
    select folders.id from visible join folders on "parentId" = visible.id where not "isDeleted"
  )
  select id from visible)`;

const readerOf = (ids) => ({
  id: 7,
  roles: [],
  memberships: ids.map((id) => ({ type: 'folder', id, roles: ['reader'] })),
});

/** `doc` has no filter, so only a guard can keep it from a stranger. */
const sdl = (onRoot = '', onType = '') => `
  type Query ${onRoot} { docs(first: Int!): Page!, doc(id: Int!): Doc }
  type Page { total: Int!, nodes: [Doc!]! }
  type Doc ${onType} { id: Int!, title: String!, body: String! }`;

const CONTENDERS = {
  hand(db) {
    function docs(_root, { first }, { user }) {
      const ids = user.memberships
        .filter(({ type, roles }) => type === 'folder' && roles.includes('reader'))
        .map(({ id }) => id);
      return db.page({ text: BY_HAND, values: [ids] }, first);
    }
    return { typeDefs: sdl(), docs };
  },

  async fieldgate(db, pool) {
    const { accessTypeDefs, createAccess } = await import('../../dist/esm/index.js');
    const { toSql } = await import('../../dist/esm/sql/index.js');
    const { useAccess } = await import('../../dist/esm/yoga/index.js');
    const access = await createAccess({
      permissions: { 'view docs': 'View documents' },
      roles: [{ id: 'reader', groupType: 'folder', permissions: ['view docs'] }],
      entities: {
        // With no `maxAge`, a document that priming missed costs a query in every request.
        Doc: {
          load: db.byIds,
          properties: { id: 'integer', folderId: 'integer' },
          relations: { folder: { entity: 'Folder', key: 'folderId' } },
          in: 'folder',
        },
        Folder: {
          load: CLIENTS.pg(pool, 'folders').byIds,
          maxAge: 3600,
          properties: { id: 'integer', parentId: 'integer', isDeleted: 'boolean' },
          relations: { parent: { entity: 'Folder', key: 'parentId' } },
          exists: { isDeleted: false },
          group: 'folder',
          in: 'parent',
        },
      },
    });
    async function docs(_root, { first }, context, info) {
      const scope = await access.scope(context, info);
      const where = toSql(await scope.filter('Doc'), { dialect: 'postgres', tables: TABLES });
      const page = await db.page(where, first);
      scope.prime('Doc', page.nodes);
      return page;
    }
    const plugins = [useAccess(access, { account: ({ user }) => user })];
    return { typeDefs: [accessTypeDefs, sdl('@public', VIEW_DOCS)], docs, plugins };
  },
};

/** One whole request for a page of the documents below the caller's folders, whose answers are checked first. */
export default async function treePage({ contender, rows, url }) {
  // The connection must outlast the wait for a turn.
  const pool = new pg.Pool({ connectionString: url, max: 1, idleTimeoutMillis: 0 });
  const db = CLIENTS.pg(pool, 'docs');
  const { typeDefs, docs, plugins } = await CONTENDERS[contender](db, pool);
  const doc = async (_root, { id }) => (await db.byIds([id]))[0];
  const [me, stranger] = [readerOf(myFolders(rows)), readerOf([-1])];
  const yoga = createYoga({
    schema: makeExecutableSchema({ typeDefs, resolvers: { Query: { docs, doc } } }),
    plugins,
    context: ({ request }) => ({ user: request.headers.has('x-stranger') ? stranger : me }),
    logging: false,
  });
  const run = () => post(yoga, {}, BODY);

  const page = pageOf(rows, FIRST);
  for (const pass of ['cold', 'warm'])
    assert.deepEqual(
      JSON.parse(await run()),
      { data: { docs: page } },
      `${contender} is wrong when ${pass}`,
    );
  assert.deepEqual(
    JSON.parse(await post(yoga, AS_STRANGER, BODY)),
    { data: { docs: { total: 0, nodes: [] } } },
    `${contender} filters nothing`,
  );
  const [{ id, title }] = page.nodes;
  const unfiltered = JSON.stringify({ query: `{ doc(id: ${id}) { title } }` });
  assert.ok((await post(yoga, {}, unfiltered)).includes(title), `${contender} denies the reader`);
  const toStranger = await post(yoga, AS_STRANGER, unfiltered);
  assert.equal(toStranger.includes(title), contender === 'hand', `${contender} guards nothing`);

  return { yoga, run, findings: await explainQueries(pool, run) };
}
