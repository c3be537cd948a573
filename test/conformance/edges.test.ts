import { Kind } from 'graphql';
import { expect, it } from 'vitest';
import { table, user } from '../fixtures/setup.js';
import { onEveryServer } from './servers.js';

const sdl = `
  type Query { docs: DocConnection @public }
  type DocConnection { edges: [DocEdge!]! @omitDenied }
  type DocEdge { cursor: String, node: Doc }
  type Doc @customAccess(check: "own", entity: "Doc") { id: ID, orgId: Int, authorId: String }`;

const ROWS = [
  { id: 1, orgId: 10, authorId: 'ann' },
  { id: 2, orgId: 20, authorId: 'bo' },
  { id: 3, orgId: 30, authorId: 'ann' },
];

function columnsOf(nodes, fragments) {
  return nodes.flatMap(({ selectionSet }) =>
    selectionSet.selections.flatMap((each) =>
      each.kind === Kind.FIELD
        ? each.name.value
        : columnsOf([fragments[each.name?.value] ?? each], fragments),
    ),
  );
}

/** Fetches the id and the columns that are selected, as an ORM's plugin does. */
const fetchNode = ({ row }, _args, _context, { fieldNodes, fragments }) =>
  Object.fromEntries(['id', ...columnsOf(fieldNodes, fragments)].map((name) => [name, row[name]]));

const QUERIES = [
  '{ docs { a: edges { node { orgId } } b: edges { node { authorId } } } }',
  '{ a: docs { edges { node { orgId } } } b: docs { edges { node { authorId } } } }',
  '{ docs { edges { a: node { orgId } b: node { authorId } } } }',
  '{ docs { edges { node { orgId } node { authorId } } } }',
  '{ docs { edges { node { orgId } } edges { node { authorId } } } }',
  '{ docs { edges { a: node { orgId } b: node { id } a: node { authorId } } } }',
  '{ docs { edges { node @skip(if: true) { orgId } b: node { authorId } } } }',
  `{ docs { a: edges { ...Org } b: edges { ...Org node { authorId } } c: edges { ...Org } } }
    fragment Org on DocEdge { node { orgId } }`,
  `{ docs { a: edges { ...Org node { id } } b: edges { ...Org ... { node { authorId } } } } }
    fragment Org on DocEdge { node { orgId } }`,
];

function optionsFor(rows, node) {
  const edges = rows.map((row) => ({ cursor: `c${row.id}`, row }));
  return {
    sdl,
    resolvers: { Query: { docs: () => ({ edges }) }, DocEdge: { node } },
    entities: { Doc: table(ROWS).entity },
    checks: { own: ({ account, entity }) => entity.authorId === account.id },
  };
}

onEveryServer((serve) => {
  it.each([
    ['synchronous', fetchNode],
    ['async', async (...args) => fetchNode(...args)],
  ])("under @omitDenied, a node's %s resolver gets each selection", async (_kind, node) => {
    const guarded = await serve(optionsFor(ROWS, node));
    const unguarded = await serve({ ...optionsFor([ROWS[0], ROWS[2]], node), guard: false });
    for (const query of QUERIES) {
      const expected = await unguarded.run(query);
      expect(JSON.stringify(expected), query).not.toMatch(/null|errors/);
      expect(await guarded.run(query, user('ann')), query).toEqual(expected);
    }
  });

  it('a denied edge is left out even if that resolver has no selection to read', async () => {
    const { run } = await serve(optionsFor(ROWS, fetchNode));
    expect(await run('{ docs { edges { cursor } } }', user('ann'))).toEqual({
      data: { docs: { edges: [{ cursor: 'c1' }, { cursor: 'c3' }] } },
    });
  });
});
