import { expect, it } from 'vitest';
import { setup, table, user } from '../../fixtures/setup.js';

const OWN = '@customAccess(check: "own", entity: "Doc")';
const OWN_NODE = '@customAccess(check: "own", entity: "Doc", idField: "docId")';

function start({ edges = '', edge = '', cursor = '', node = 'Doc', doc = OWN, ...options }) {
  const docs = table([{ id: 1, owner: 'bo' }], { properties: { id: 'integer' }, group: 'doc' });
  return setup({
    sdl: `type Query { docs: DocConnection @public }
      type DocConnection { edges: [DocEdge] ${edges} }
      type DocEdge ${edge} { cursor: String ${cursor}, node: ${node} }
      interface Item { id: ID }
      union Hit = Doc | Tag
      type Tag implements Item { id: ID }
      type Doc implements Item ${doc} { id: ID, notes: String ${OWN} }`,
    rootValue: { docs: { edges: [{ cursor: 'doc:1', docId: 1, node: { id: 1 } }] } },
    entities: { Doc: docs.entity },
    checks: { own: ({ account, entity }) => entity.owner === account.id },
    strict: true,
    ...options,
  });
}
const noticesOf = async (parts) =>
  (await start(parts)).access.notices.filter(({ code }) => code === 'open-cursor');

it.each([
  ['a check', {}],
  ['a permission in groups', { doc: '@permission(all: ["read"], entity: "Doc")' }],
  [
    'alternatives',
    { doc: '@anyAccess(rules: [{ all: ["read"] }, { check: "own", entity: "Doc" }])' },
  ],
  [
    'a rule from outside the schema',
    { doc: '', rules: { Doc: { _custom_access: { check: 'own', entity: 'Doc' } } } },
  ],
  ['a rule on the field "node"', { doc: '', node: `Doc ${OWN_NODE}` }],
  ['a rule on one type of an interface', { node: 'Item' }],
  ['a rule on one type of a union', { node: 'Hit' }],
  ['@omitDenied on "node" alone', { node: 'Doc @omitDenied' }],
  ['a site-wide permission on the cursor', { cursor: '@permission(all: ["read"])' }],
])('a connection gets a notice if its nodes have %s', async (_what, parts) => {
  expect(await noticesOf(parts)).toMatchObject([
    {
      message:
        'DocConnection.edges: the cursor of a denied node is still served, and may tell its id. Add @omitDenied.',
    },
  ]);
});

it.each([
  ['its edges are omitted', { edges: '@omitDenied' }],
  ['its edges have a row rule', { edge: OWN_NODE }],
  ['its cursors have a row rule', { cursor: OWN_NODE }],
  ['only a field of its nodes has a rule', { doc: '' }],
  ['its nodes need only a site-wide permission', { doc: '@permission(all: ["read"])' }],
  ['the notice is ignored', { ignore: ['open-cursor'] }],
])('a connection gets none if %s', async (_what, parts) => {
  expect(await noticesOf(parts)).toEqual([]);
});

it("the notice's advice keeps the cursor from the client", async () => {
  const edgesOf = async (parts) =>
    (await (await start(parts)).run('{ docs { edges { cursor node { id } } } }', user('ann'))).data
      .docs.edges;
  expect(await edgesOf({})).toEqual([{ cursor: 'doc:1', node: null }]);
  expect(await edgesOf({ edges: '@omitDenied' })).toEqual([]);
});
