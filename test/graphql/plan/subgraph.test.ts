import { buildSubgraphSchema } from '@apollo/subgraph';
import { accessTypeDefs, protectSchema } from 'fieldgate';
import { graphql, GraphQLScalarType, parse } from 'graphql';
import { describe, expect, it, vi } from 'vitest';
import { brief, createTestAccess, user } from '../../fixtures/setup.js';

const FEDERATION = 'url: "https://specs.apollo.dev/federation/v2.6"';
const insider = { ...user('ann'), scopes: ['a'] };

async function start(link, sdl, resolvers, guard = { standardDirectives: 'enforce' }) {
  const { access } = await createTestAccess({
    checks: { ann: ({ account }) => account.id === 'ann' },
  });
  const typeDefs = parse(`${link} ${accessTypeDefs} ${sdl}`);
  const schema = protectSchema(buildSubgraphSchema([{ typeDefs, resolvers }]), access, {
    account: ({ user }) => user,
    unguarded: 'allow',
    ...guard,
  });
  const run = async (source, user = null, variableValues) =>
    brief(await graphql({ schema, source, contextValue: { user }, variableValues }));
  return { access, run };
}

const RENAMES = `{ name: "@authenticated", as: "@in" }, { name: "@requiresScopes", as: "@scoped" },
  { name: "@policy", as: "@ruled" }`;

describe.each([
  [
    'imported',
    `extend schema @link(${FEDERATION}, import: ["@key", "@authenticated", "@requiresScopes", "@policy"])`,
    ['authenticated', 'requiresScopes', 'policy'],
  ],
  [
    'renamed',
    `extend schema @link(${FEDERATION}, import: ["@key", ${RENAMES}])`,
    ['in', 'scoped', 'ruled'],
  ],
  [
    'renamed on the definition of the schema',
    `schema @link(${FEDERATION}, import: ["@key", ${RENAMES}]) { query: Query }`,
    ['in', 'scoped', 'ruled'],
  ],
  [
    "given each other's names",
    `extend schema @link(${FEDERATION}, import: ["@key", { name: "@authenticated", as: "@policy" },
      { name: "@requiresScopes", as: "@authenticated" }, { name: "@policy", as: "@requiresScopes" }])`,
    ['policy', 'authenticated', 'requiresScopes'],
  ],
  [
    'not imported',
    `extend schema @link(${FEDERATION}, import: ["@key"])`,
    ['federation__authenticated', 'federation__requiresScopes', 'federation__policy'],
  ],
  [
    'in a namespace',
    `extend schema @link(${FEDERATION}, as: "fed", import: ["@key"])`,
    ['fed__authenticated', 'fed__requiresScopes', 'fed__policy'],
  ],
])('directives that are %s', (_how, link, names) => {
  const signedIn = `@${names[0]}`;
  const scoped = `@${names[1]}(scopes: [["a"]])`;
  const ruled = `@${names[2]}(policies: [["ann"]])`;
  const sdl = `type Query { a: Int ${signedIn}  b: Int ${scoped}  c: Int ${ruled} }
    type Invoice @key(fields: "id") ${scoped} { id: ID! }
    type Shop @key(fields: "id") { id: ID!  sales: Int ${ruled} }`;
  const Query = { a: () => 1, b: () => 2, c: () => 3 };

  it('guard fields', async () => {
    const { run, access } = await start(link, sdl, { Query });
    expect((await run('{ a b c }')).data).toEqual({ a: null, b: null, c: null });
    expect((await run('{ a b c }', user('bo'))).data).toEqual({ a: 1, b: null, c: null });
    expect(await run('{ a b c }', insider)).toEqual({ data: { a: 1, b: 2, c: 3 } });
    expect(access.notices).toEqual([]);
  });

  it('guard what _entities returns', async () => {
    const __resolveReference = vi.fn(({ id }) => ({ id }));
    const { run } = await start(link, sdl, { Invoice: { __resolveReference } });
    const query = `query ($r: [_Any!]!) {
      _entities(representations: $r) { ... on Invoice { id } ... on Shop { sales } }
    }`;
    const r = [
      { __typename: 'Invoice', id: 1 },
      { __typename: 'Shop', id: 1, sales: 5 },
    ];
    expect(await run(query, user('bo'), { r })).toEqual({
      data: { _entities: [null, { sales: null }] },
      errors: ['FORBIDDEN _entities.0', 'FORBIDDEN _entities.1.sales'],
    });
    expect(__resolveReference).not.toHaveBeenCalled();
    expect(await run(query, insider, { r })).toEqual({
      data: { _entities: [{ id: '1' }, { sales: 5 }] },
    });
  });

  it('get notices without the option', async () => {
    const { access } = await start(link, sdl, { Query }, {});
    const named = access.notices.map(({ message }) => /does not enforce @(\w+)/.exec(message)[1]);
    expect(named.sort()).toEqual([...names].sort());
  });
});

describe('a subgraph', () => {
  const link = `extend schema @link(${FEDERATION}, import: ["@key", "@authenticated"])`;

  it.each([
    ['a scalar', 'scalar T @authenticated', {}],
    [
      'a scalar that has a resolver',
      'scalar T @authenticated',
      { T: new GraphQLScalarType({ name: 'T', serialize: String }) },
    ],
    ['an extended scalar', 'scalar T  extend scalar T @authenticated', {}],
    ['an enum', 'enum T @authenticated { X }', {}],
    ['an enum that has values of its own', 'enum T @authenticated { Y }', { T: { Y: 'X' } }],
  ])('guards %s', async (_what, sdl, resolvers) => {
    const { run } = await start(link, `type Query { a: T } ${sdl}`, {
      Query: { a: () => 'X' },
      ...resolvers,
    });
    expect(await run('{ a }')).toEqual({ data: { a: null }, errors: ['UNAUTHENTICATED a'] });
    expect(await run('{ a }', insider)).toEqual({ data: { a: expect.any(String) } });
  });

  it('guards an entity that is only extended here, or is asked for by its interface', async () => {
    const { run } = await start(
      link,
      `extend type Shop @key(fields: "id") @authenticated { id: ID! }
      interface Media @key(fields: "id") { id: ID! }
      type Book implements Media @key(fields: "id") @authenticated { id: ID! }`,
      { Media: { __resolveReference: ({ id }) => ({ id }), __resolveType: () => 'Book' } },
    );
    const query = `{ _entities(representations: [
      { __typename: "Shop", id: 1 }, { __typename: "Media", id: 1 }
    ]) { __typename } }`;
    expect((await run(query)).data).toBeNull();
    expect(await run(query, insider)).toEqual({
      data: { _entities: [{ __typename: 'Shop' }, { __typename: 'Book' }] },
    });
  });

  it('guards a key, which a router needs to join the entity', async () => {
    const { run } = await start(
      link,
      'type Query { shop: Shop } type Shop @key(fields: "id") { id: ID! @authenticated }',
      { Query: { shop: () => ({ id: 1 }) } },
    );
    expect(await run('{ shop { id } }')).toEqual({
      data: { shop: null },
      errors: ['UNAUTHENTICATED shop.id'],
    });
  });

  it("takes Fieldgate's own rules too", async () => {
    const { run } = await start(
      link,
      `type Query {
        a: [Level] @anyAccess(rules: [{ all: ["read"] }, { check: "ann", with: { n: [1] } }])
      }
      enum Level { LOW  HIGH @permission(all: ["secret"]) }`,
      { Query: { a: () => [1, 2] }, Level: { LOW: 1, HIGH: 2 } },
    );
    expect((await run('{ a }', user('bo'))).data).toEqual({ a: null });
    expect((await run('{ a }', insider)).data).toEqual({ a: ['LOW', null] });
  });
});
