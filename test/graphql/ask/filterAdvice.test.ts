import { expect, it } from 'vitest';
import { setup, user } from '../../fixtures/setup.js';

it.each([
  ['a list', '[Doc!]!', ''],
  ['a connection', 'Page!', 'type Page { edges: [Edge!]! } type Edge { node: Doc! }'],
  ['a connection with only nodes', 'Page', 'type Page { nodes: [Doc], total: Int }'],
  [
    'a connection with both',
    'Page',
    'type Page { edges: [Edge], nodes: [Doc] } type Edge { node: Doc }',
  ],
  ['a list of edges', '[Edge!]!', 'type Edge { cursor: String, node: Doc }'],
])('the filter of a field that returns %s advises one that works', async (_what, type, types) => {
  const { access, run } = await setup({
    sdl: `type Query { docs: ${type} @public, filter(of: String!): String @public } ${types}
      type Doc @customAccess(check: "own", entity: "Doc") { id: ID }`,
    rootValue: {
      filter: async ({ of }, context, info) =>
        (await (await access.scope(context, info)).filter(of)).entity,
    },
    entities: { Doc: { load: () => [], properties: { id: 'integer', owner: 'string' } } },
    checks: { own: { where: ({ account }) => ({ owner: account.id }) } },
  });
  expect(await run('{ a: filter(of: "Query.docs") b: filter(of: "Doc") }', user('ann'))).toEqual({
    data: { a: null, b: 'Doc' },
    errors: [`filter("Query.docs"): it takes no row's id. For its rows, use filter("Doc"). a`],
  });
});
