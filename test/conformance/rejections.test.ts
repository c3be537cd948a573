import { setTimeout } from 'node:timers/promises';
import { GraphQLError } from 'graphql';
import { expect, it } from 'vitest';
import { holding, signal, table } from '../fixtures/setup.js';
import { onEveryServer } from './servers.js';

// A rejection that nothing handles fails the run. Each test waits for one to show.
const drained = () => setTimeout(20);
const broken = () => Promise.reject(new GraphQLError('No.', { extensions: { code: 'BROKEN' } }));
const slowAccount = { account: ({ user }) => setTimeout(5, user) };

const FEED = `
  type Query { feed: [Item!]! @public, box: Box @public }
  type Box { feed: [Item!]! }
  union Item = Post | Ad
  type Post { author: User! }
  type User { email: String! @permission(all: ["read"]), name: String! }
  type Ad { price: Int! @permission(all: ["read"]), size: Int! }`;
const feed = [{ __typename: 'Post' }, { __typename: 'Ad', price: 1 }];
const resolvers = {
  Query: { feed: () => feed, box: () => ({ feed }) },
  Post: { author: () => setTimeout(1, { email: 'a@example.com' }) },
};

onEveryServer((serve) => {
  it.each([
    ['a denial, and then a denial', 'email', 'price'],
    ["the application's error, and then a denial", 'name', 'price'],
    ["a denial, and then the application's error", 'email', 'size'],
  ])('a non-null list survives a pending row with %s at once', async (_what, ofUser, ofAd) => {
    const { run } = await serve({ sdl: FEED, resolvers });
    const selection = `feed { ... on Post { author { ${ofUser} } } ... on Ad { ${ofAd} } }`;
    expect(await run(`{ ${selection} }`)).toMatchObject({ data: null });
    expect(await run(`{ box { ${selection} } }`)).toMatchObject({ data: { box: null } });
    await drained();
  });

  it('a denial leaves no promise unhandled in the fields that it cuts off', async () => {
    const { run } = await serve({
      sdl: `type Query { box: Box @public } type Box { row: Row } type Row { cell: Cell!, b: Int }
        type Cell { a: Int! @permission(all: ["read"]), b: Int }`,
      resolvers: {
        Query: { box: () => ({}) },
        Box: { row: () => ({ cell: { b: broken() }, b: broken() }) },
      },
    });
    expect((await run('{ box { row { cell { a b } b } } }')).data).toEqual({ box: { row: null } });
    await drained();
  });

  it('a denial leaves no promise of a later row unhandled', async () => {
    const { run } = await serve({
      sdl: FEED,
      resolvers: { Query: { feed: () => [feed[1], broken()] } },
    });
    const { data, errors } = await run('{ feed { ... on Ad { price } } }');
    expect([data, errors]).toEqual([
      null,
      expect.arrayContaining(['UNAUTHENTICATED feed.0.price']),
    ]);
    await drained();
  });

  it.each([
    ['a list', '{ rows { id } }', { rows: [{ id: 1 }, null] }, 'rows.1'],
    ['a payload', '{ page { rows { id } } }', { page: { rows: [{ id: 1 }, null] } }, 'page.rows.1'],
  ])('%s of promises may reject while the account is read', async (_what, query, data, path) => {
    const rows = () => [Promise.resolve({ id: 1 }), broken()];
    const fields = { rows, page: () => ({ rows: rows() }) };
    const { run } = await serve({
      sdl: `type Query { rows: [Row] @public, page: Page @public }
        type Mutation { rows: [Row] @permission(all: ["read"]), page: Page @permission(all: ["read"]) }
        type Page { rows: [Row] }
        type Row @permission(all: ["read"]) { id: Int }`,
      resolvers: { Query: fields, Mutation: fields },
      guard: slowAccount,
    });
    for (const kind of ['query', 'mutation']) {
      expect(await run(kind + query, holding('read'))).toEqual({
        data,
        errors: [`BROKEN ${path}`],
      });
    }
    await drained();
  });

  it.each([
    ['denied', holding(), 'FORBIDDEN row'],
    ['waiting for its check', holding('read'), 'BROKEN row.late'],
  ])('a promise that a row holds may reject while the row is %s', async (_what, user, error) => {
    const { run } = await serve({
      sdl: `type Query { row: Row @public }
        type Row @customAccess(check: "slow") { late: Int }`,
      resolvers: { Query: { row: () => ({ late: broken() }) }, Row: { late: ({ late }) => late } },
      checks: { slow: ({ account }) => account.hasPermission('read') && setTimeout(5, true) },
    });
    expect((await run('{ row { late } }', user)).errors).toEqual([error]);
    await drained();
  });

  it.each([
    ['a list', 'many(ids: [1]) { id }'],
    ['a payload', 'page(ids: [1]) { docs { id } }'],
  ])('%s of promises is invalidated once they have all settled', async (_what, selection) => {
    const docs = table([{ id: 1, open: true }]);
    const [began, mayWrite] = [signal(), signal()];
    const many = (_root, { ids }) =>
      ids.map(async (id) => {
        await (began.fire(), mayWrite.fired);
        docs.rows[0].open = false;
        return { id };
      });
    const { run } = await serve({
      sdl: `type Query { doc(id: ID!): Int @customAccess(check: "open", entity: "Doc") }
        type Mutation {
          many(ids: [ID!]!): [Doc] @public @invalidates(entity: "Doc", idArg: "ids")
          page(ids: [ID!]!): Page @public @invalidates(entity: "Doc", idArg: "ids")
        }
        type Page { docs: [Doc] } type Doc { id: ID }`,
      resolvers: {
        Query: { doc: () => 1 },
        Mutation: { many, page: (...args) => ({ docs: many(...args) }) },
      },
      entities: { Doc: docs.entity },
      checks: { open: ({ entity }) => entity.open },
    });
    const mutation = run(`mutation { ${selection} }`);
    await began.fired.then(drained);
    expect((await run('{ doc(id: 1) }')).data).toEqual({ doc: 1 });
    mayWrite.fire();
    await mutation;
    expect((await run('{ doc(id: 1) }')).data).toEqual({ doc: null });
  });

  it('a non-null list of guarded rows is returned whole', async () => {
    const { run } = await serve({
      sdl: `type Query { grid: [[Row!]!]! @public } type Row { a: Int! @permission(all: ["read"]) }`,
      resolvers: { Query: { grid: () => [[{ a: 1 }, { a: 2 }], new Set([{ a: 3 }])] } },
    });
    expect(await run('{ grid { a } }', holding('read'))).toEqual({
      data: { grid: [[{ a: 1 }, { a: 2 }], [{ a: 3 }]] },
    });
  });
});
