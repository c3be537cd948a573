import DataLoader from 'dataloader';
import { graphql } from 'graphql';
import { describe, expect, it } from 'vitest';
import { holding, setup, signal, table, user } from '../../fixtures/setup.js';

const DOC = `type Query { doc(id: ID!): Doc }
  type Doc @customAccess(check: "view", entity: "Doc") { id: ID, title: String }`;
const doc = (_root, { id }) => ({ id });
const sees = async (run, who, context) =>
  (await run('{ doc(id: 1) { id } }', who, {}, context)).data.doc !== null;

describe('a write that is rolled back', () => {
  it.each([
    ['scope.can', (scope) => scope.can('Doc', {}, 1).then((result) => result.isAllowed())],
    [
      'an operation of its own',
      async (_scope, contextValue, schema) =>
        (await graphql({ schema, source: '{ doc(id: 1) { id } }', contextValue })).data.doc !==
        null,
    ],
    [
      'an operation with a copy of its context',
      async (_scope, context, schema) =>
        (await graphql({ schema, source: '{ doc(id: 1) { id } }', contextValue: { ...context } }))
          .data.doc !== null,
    ],
  ])('grants nothing afterwards, though it was seen by %s', async (_how, look) => {
    const load = (_ids, { transaction }) => [transaction ?? { id: 1, open: false }];
    const { run, access } = await setup({
      sdl: `${DOC} type Mutation { preview: Boolean @public }`,
      resolvers: {
        Query: { doc },
        Mutation: {
          async preview(_root, _args, context, info) {
            const scope = await access.scope(context, info);
            context.transaction = { id: 1, open: true };
            const isSeen = await look(scope, context, info.schema);
            context.transaction = undefined;
            return isSeen;
          },
        },
      },
      entities: { Doc: { load, maxAge: 300, varyBy: [] } },
      checks: { view: ({ entity }) => entity.open },
    });
    expect((await run('mutation { preview }')).data).toEqual({ preview: true });
    expect(await sees(run, null)).toBe(false);
  });
});

it.each(['resolvers', 'rootValue'])(
  "a row that a public field in %s put in the request's loader is not cached past its invalidation",
  async (where) => {
    const docs = table([{ id: 1, open: true }]);
    const [filled, mayGoOn] = [signal(), signal()];
    const box = async (context) => {
      await context.loader.load('1');
      await (filled.fire(), mayGoOn.fired);
      return { doc: { id: 1 } };
    };
    const { run, access } = await setup({
      sdl: `${DOC} extend type Query { box: Box @public } type Box { doc: Doc }`,
      resolvers: { Query: { doc, ...(where === 'resolvers' && { box: (_, __, it) => box(it) }) } },
      rootValue: { box: (_args, context) => box(context) },
      entities: {
        Doc: { load: (ids, { loader }) => loader.loadMany(ids), maxAge: 300, varyBy: [] },
      },
      checks: { view: ({ entity }) => entity.open },
    });
    const request = () => ({ loader: new DataLoader(docs.entity.load) });
    const early = run('{ box { doc { id } } }', null, {}, request());
    await filled.fired;
    docs.rows[0].open = false;
    await access.invalidate(['Doc:1']);
    mayGoOn.fire();
    await early;
    expect(await sees(run, null, request())).toBe(false);
  },
);

it.each([
  ['its own tag', undefined, (row) => [`Doc:${row.id}`]],
  ['a tag that both have', (row) => [`doc-${row.id}`], (row) => [`doc-${row.id}`]],
])('@invalidates by slug reaches decisions by id, through %s', async (_how, ofDoc, ofSlug) => {
  const docs = table([{ id: 1, slug: 'a', owner: 'ann' }], { tags: ofDoc });
  const { run } = await setup({
    sdl: `${DOC} type Mutation { give(slug: ID!): Int @public @invalidates(entity: "BySlug", idArg: "slug") }`,
    resolvers: { Query: { doc }, Mutation: { give: () => void (docs.rows[0].owner = 'bo') } },
    entities: {
      Doc: docs.entity,
      BySlug: { load: () => docs.rows.map((row) => ({ ...row })), id: 'slug', tags: ofSlug },
    },
    checks: { view: ({ account, entity }) => entity.owner === account.id },
  });
  expect(await sees(run, user('ann'))).toBe(true);
  await run('mutation { give(slug: "a") }');
  expect([await sees(run, user('ann')), await sees(run, user('bo'))]).toEqual([false, true]);
});

describe('a delete that takes a membership with it', () => {
  async function start() {
    const [docs, members] = [table([{ id: 1, title: 'Plan' }]), table([{ id: '1:ann' }])];
    const server = await setup({
      sdl: `${DOC} extend type Doc { note: String @customAccess(check: "view", entity: "Doc") }
        type Payload { doc: Doc }
        type Mutation {
          remove(id: ID!): Payload @public @invalidates(entity: "Doc")
          leave(id: ID!): Payload @public @invalidates(entity: "Doc")
        }`,
      resolvers: {
        Query: { doc },
        Mutation: {
          remove: () => (members.rows.pop(), { doc: { ...docs.rows.pop(), note: 'n' } }),
          leave: () => (members.rows.pop(), { doc: docs.rows[0] }),
        },
      },
      entities: { Doc: docs.entity, Member: members.entity },
      checks: {
        view: async ({ account, entity, load }) =>
          (await load('Member', `${entity.id}:${account.id}`)) !== null,
      },
    });
    return server.run;
  }
  const REMOVE = 'mutation { remove(id: 1) { doc { title note } } }';

  it.each(['cold', 'warm'])('shows the row to its member, with a %s cache', async (cache) => {
    const run = await start();
    if (cache === 'warm') await sees(run, user('ann'));
    expect(await run(REMOVE, user('ann'))).toEqual({
      data: { remove: { doc: { title: 'Plan', note: 'n' } } },
    });
    expect(await sees(run, user('ann'))).toBe(false);
  });

  it('hides it from a stranger', async () => {
    expect((await (await start())(REMOVE, user('bo'))).errors).toEqual(['FORBIDDEN remove.doc']);
  });

  it('is not the same as leaving a row that stays', async () => {
    const { errors } = await (
      await start()
    )('mutation { leave(id: 1) { doc { id } } }', user('ann'));
    expect(errors).toEqual(['FORBIDDEN leave.doc']);
  });
});

it("scope.load gives a mutation's resolver each row as it is now, in batches", async () => {
  const docs = table([1, 2].map((id) => ({ id, title: 'old' })));
  const { run, access } = await setup({
    sdl: `${DOC} type Mutation { rename(id: ID!): [String] @customAccess(check: "view", entity: "Doc") }`,
    resolvers: {
      Mutation: {
        async rename(_root, { id }, context, info) {
          const { load } = await access.scope(context, info);
          const before = await load('Doc', id);
          docs.rows[0].title = 'new';
          const after = await Promise.all([load('Doc', 1), load('Doc', 2)]);
          return [before, ...after].map(({ title }) => title);
        },
      },
    },
    entities: { Doc: docs.entity },
    checks: { view: () => true },
  });
  expect((await run('mutation { rename(id: 1) }', holding())).data).toEqual({
    rename: ['old', 'new', 'old'],
  });
  expect(docs.batches.at(-1)).toEqual(['1', '2']);
});

it('a later operation in the same transaction keeps nothing', async () => {
  const load = (_ids, { transaction }) => [transaction ?? { id: 1, open: false }];
  const { run, schema } = await setup({
    sdl: `${DOC} type Mutation { open: Int @public }`,
    resolvers: {
      Query: { doc },
      Mutation: {
        open: (_root, _args, context) => void (context.transaction = { id: 1, open: true }),
      },
    },
    entities: { Doc: { load, maxAge: 300, varyBy: [] } },
    checks: { view: ({ entity }) => entity.open },
  });
  const contextValue = {};
  await graphql({ schema, source: 'mutation { open }', contextValue });
  expect(
    (await graphql({ schema, source: '{ doc(id: 1) { id } }', contextValue })).errors,
  ).toBeUndefined();
  expect(await sees(run, null)).toBe(false);
});

it("does not wait for a payload's promise if there is nothing to invalidate", async () => {
  const report = signal();
  const { run } = await setup({
    sdl: 'type Query type Mutation { start: Job @public } type Job { id: ID, report: Int }',
    resolvers: {
      Mutation: { start: () => ({ report: report.fired }) },
      Job: { id: () => (report.fire(7), 1) },
    },
  });
  expect((await run('mutation { start { id report } }')).data).toEqual({
    start: { id: '1', report: 7 },
  });
});
