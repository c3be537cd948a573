import { buildSubgraphSchema } from '@apollo/subgraph';
import { MapperKind, mapSchema } from '@graphql-tools/utils';
import SchemaBuilder from '@pothos/core';
import Fastify from 'fastify';
import { accessTypeDefs, protectSchema } from 'fieldgate';
import { defaultFieldResolver, graphql, parse } from 'graphql';
import mercurius from 'mercurius';
import { describe, expect, it, vi } from 'vitest';
import {
  brief,
  buildTestSchema,
  createTestAccess,
  holding,
  setup,
  setupYoga,
  table,
} from '../../fixtures/setup.js';

const account = ({ user }) => user;
const run = async (schema, source, user, variableValues) =>
  brief(await graphql({ schema, source, contextValue: { user }, variableValues }));

it("guards a subgraph's _entities, whatever the representation claims", async () => {
  const invoices = table([
    { id: 1, owner: 'u1', total: 5 },
    { id: 2, owner: 'other', total: 6 },
  ]);
  const { access } = await createTestAccess({
    entities: { Invoice: invoices.entity },
    checks: { owns: ({ account, entity }) => entity.owner === account.id },
    rules: { 'Query._service': { _access: 'TRUE' }, 'Query._entities': { _access: 'TRUE' } },
  });
  const __resolveReference = vi.fn((reference) => ({
    ...invoices.rows[reference.id - 1],
    ...reference,
  }));
  const subgraph = buildSubgraphSchema([
    {
      typeDefs: parse(`${accessTypeDefs}
      type Invoice @key(fields: "id") @permission(all: ["read"]) @customAccess(check: "owns", entity: "Invoice") {
        id: ID!, total: Int
      }
      type Shop @key(fields: "id") { id: ID! }`),
      resolvers: { Invoice: { __resolveReference } },
    },
  ]);
  const schema = protectSchema(subgraph, access, { account });
  const query = `query ($r: [_Any!]!) { _entities(representations: $r) {
    ... on Invoice { total } ... on Shop { id }
  } }`;
  const r = [
    { __typename: 'Invoice', id: 1 },
    { __typename: 'Shop', id: 9 },
    { __typename: 'Invoice', id: 2, owner: 'u1' },
  ];
  expect(await run(schema, query, holding(), { r })).toEqual({
    data: { _entities: [null, { id: '9' }, null] },
    errors: ['FORBIDDEN _entities.0'],
  });
  expect(__resolveReference).not.toHaveBeenCalled();
  expect(await run(schema, query, holding('read'), { r })).toEqual({
    data: { _entities: [{ total: 5 }, { id: '9' }, null] },
    errors: ['FORBIDDEN _entities.2'],
  });
});

it.each([
  ['by name', (name, args) => ({ directives: { [name]: args } })],
  ['by name, repeated', (name, args) => ({ directives: { [name]: [args] } })],
  ['as a list', (name, args) => ({ directives: [{ name, args }] })],
])('reads the directives of a Pothos schema given %s', async (_how, directive) => {
  const builder = new SchemaBuilder({});
  const needs = (name) => ({ extensions: directive('permission', { all: [name] }) });
  const Row = builder.objectRef('Row').implement({
    ...needs('read'),
    fields: (t) => ({ a: t.exposeInt('a'), b: t.exposeInt('a', needs('secret')) }),
  });
  const Filter = builder.inputType('Filter', {
    fields: (t) => ({ all: t.boolean(needs('write')) }),
  });
  builder.queryType({
    extensions: directive('public', {}),
    fields: (t) => ({
      row: t.field({
        type: Row,
        args: { filter: t.arg({ type: Filter }) },
        resolve: () => ({ a: 1 }),
      }),
    }),
  });
  const schema = protectSchema(builder.toSchema(), (await createTestAccess()).access, { account });
  const query = '{ row { a b } all: row(filter: { all: true }) { a } }';
  expect((await run(schema, query, holding())).data).toEqual({ row: null, all: null });
  expect((await run(schema, query, holding('read'))).data).toEqual({
    row: { a: 1, b: null },
    all: null,
  });
});

const SDL = 'type Query { a: Int @permission(all: ["read"]) @customAccess(check: "yes") }';
const resolvers = { Query: { a: () => 1 } };
const DENIED = { data: { a: null }, errors: ['FORBIDDEN a'] };

const withMiddleware = (schema) =>
  mapSchema(schema, {
    [MapperKind.OBJECT_FIELD]: ({ resolve = defaultFieldResolver, ...field }) => ({
      ...field,
      resolve: async (...args) => resolve(...args),
    }),
  });

describe('guarding twice', () => {
  it.each([
    ['directly', (schema) => schema],
    ['with middleware between', withMiddleware],
  ])('%s runs a check once', async (_how, between) => {
    const yes = vi.fn(({ context }) => Boolean(context));
    const { schema, access } = await setup({ sdl: SDL, resolvers, checks: { yes } });
    const twice = protectSchema(between(schema), access, { account });
    expect(await run(twice, '{ a }', holding('read'))).toEqual({ data: { a: 1 } });
    expect(yes).toHaveBeenCalledOnce();
    expect(await run(twice, '{ a }', holding())).toEqual(DENIED);
  });

  it('with two engines applies both', async () => {
    const { schema } = await setup({ sdl: SDL, resolvers, checks: { yes: () => false } });
    const { access } = await createTestAccess({ checks: { yes: () => true } });
    const twice = protectSchema(schema, access, { account });
    expect(await run(twice, '{ a }', holding('read'))).toEqual(DENIED);
  });
});

it('keeps its guards when Mercurius assigns resolvers and loaders afterwards', async () => {
  const { schema } = await setup({
    sdl: `type Query { a: Int @permission(all: ["read"]), row: Row @public }
      type Row { b: Int @permission(all: ["read"]) }`,
  });
  const app = Fastify();
  await app.register(mercurius, {
    schema,
    resolvers: { Query: { a: () => 1, row: () => ({}) } },
    loaders: { Row: { b: async (queries) => queries.map(() => 2) } },
    context: (request) => ({ user: JSON.parse(request.headers['x-user']) }),
  });
  const ask = async (user) => {
    const headers = { 'x-user': JSON.stringify(user) };
    const payload = { query: '{ a row { b } }' };
    return (await app.inject({ method: 'POST', url: '/graphql', headers, payload })).json().data;
  };
  expect(await ask(holding())).toEqual({ a: null, row: { b: null } });
  expect(await ask(holding('read'))).toEqual({ a: 1, row: { b: 2 } });
});

describe('on Yoga', () => {
  const options = { sdl: SDL, resolvers, checks: { yes: () => true } };

  it('guards a schema given as a function, and each one that it is swapped for', async () => {
    const next = {};
    const { run, access } = await setupYoga({
      ...options,
      yoga: (_plugin, _access, schema) => ({ schema: async () => next.schema ?? schema }),
    });
    expect(await run('{ a }', holding())).toEqual(DENIED);
    expect(await run('{ a }', holding('read'))).toEqual({ data: { a: 1 } });
    next.schema = buildTestSchema(
      access,
      'type Query { a: Int @permission(all: ["secret"]) }',
      resolvers,
    );
    expect(await run('{ a }', holding('read'))).toEqual(DENIED);
    expect(await run('{ a }', holding('secret'))).toEqual({ data: { a: 1 } });
  });

  it('never serves a swapped-in schema whose rules are wrong, however often it is asked', async () => {
    const a = vi.fn();
    const next = {};
    const { raw, access } = await setupYoga({
      ...options,
      yoga: () => ({ schema: () => next.schema }),
    });
    next.schema = buildTestSchema(access, 'type Query { a: Int @permission(all: ["raed"]) }', {
      Query: { a },
    });
    for (let count = 0; count < 3; count++) expect((await raw('{ a }')).errors).toHaveLength(1);
    expect(a).not.toHaveBeenCalled();
  });

  it.each(['before', 'after'])('guards what a plugin %s it makes of the schema', async (order) => {
    const made = new WeakSet();
    const mock = {
      onSchemaChange({ schema, replaceSchema }) {
        if (made.has(schema)) return;
        const mocked = mapSchema(schema, {
          [MapperKind.QUERY_ROOT_FIELD]: (field) => ({ ...field, resolve: () => 7 }),
        });
        made.add(mocked);
        replaceSchema(mocked);
      },
    };
    const { run } = await setupYoga({
      ...options,
      yoga: (plugin) => ({ plugins: order === 'before' ? [mock, plugin] : [plugin, mock] }),
    });
    expect(await run('{ a }', holding())).toEqual(DENIED);
    expect(await run('{ a }', holding('read'))).toEqual({ data: { a: 7 } });
  });
});

it('stays synchronous if no check is async, for fields on rootValue too', async () => {
  const { raw } = await setup({
    sdl: `type Query { rows(n: Int @permission(all: ["read"])): [Any] @omitDenied @permission(all: ["read"]) }
      type Mutation { write: Row @customAccess(check: "odd") }
      union Any = Row
      type Row @customAccess(check: "odd") { n: Int @permission(all: ["read"]) }`,
    rootValue: {
      n: 1,
      rows: [1, 2].map((n) => ({ __typename: 'Row', n })),
      write: () => ({ n: 3 }),
    },
    checks: { odd: ({ parent }) => parent.n % 2 === 1 },
  });
  const query =
    '{ rows(n: 1) { ... on Row { n } } permissions { can(field: "Query.rows") { allowed } } }';
  expect(raw(query, holding('read'))).toEqual({
    data: { rows: [{ n: 1 }], permissions: { can: { allowed: true } } },
  });
  expect(raw('mutation { write { n } }', holding('read'))).toEqual({ data: { write: { n: 3 } } });
});

it('guards a subscription field that is executed like a query', async () => {
  const { run } = await setup({
    sdl: 'type Query type Subscription { a: Int @permission(all: ["read"]) }',
    rootValue: { a: 1 },
  });
  expect(await run('subscription { a }', holding())).toEqual(DENIED);
});
