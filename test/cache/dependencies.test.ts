import { AccessResult } from 'fieldgate';
import { describe, expect, it, vi } from 'vitest';
import { admin, holding, setup, table } from '../fixtures/setup.js';

const SDL = `type Query { doc(id: ID!): Int @customAccess(check: "view", entity: "Doc") }`;
const dependingOn = (row) => AccessResult.allowed().addCacheableDependency(row);
const rows = (...ids) => ids.map((id) => ({ id }));

describe('a result that depends on a row is cached until its tag is invalidated', () => {
  it.each([
    ['the entity', 'Doc:1', ({ entity }) => dependingOn(entity)],
    ['the entity, after an await', 'Doc:1', async ({ entity }) => dependingOn(await entity)],
    ['a row that it loaded', 'Doc:2', async ({ load }) => dependingOn(await load('Doc', 2))],
  ])('%s', async (_what, tag, check) => {
    const view = vi.fn(check);
    const { run, access } = await setup({
      sdl: SDL,
      entities: { Doc: table(rows(1, 2)).entity },
      checks: { view },
    });
    await run('{ doc(id: 1) }', admin);
    await run('{ doc(id: 1) }', admin);
    expect(view).toHaveBeenCalledTimes(1);
    await access.invalidate([tag]);
    await run('{ doc(id: 1) }', admin);
    expect(view).toHaveBeenCalledTimes(2);
  });
});

it("a copy of the entity is not taken for it, and a resolver's loaded row is known", async () => {
  const maxAges = [];
  const { run, access } = await setup({
    sdl: SDL,
    resolvers: {
      Query: {
        async doc(_root, _args, context, info) {
          const row = await (await access.scope(context, info)).load('Doc', 2);
          return dependingOn(row).maxAge;
        },
      },
    },
    entities: { Doc: table(rows(1, 2)).entity },
    checks: {
      view: ({ entity }) => maxAges.push(dependingOn({ ...entity }).maxAge) > 0,
    },
  });
  expect(await run('{ doc(id: 1) }', admin)).toEqual({ data: { doc: 300 } });
  expect(maxAges).toEqual([0]);
});

it("the application's lists are copied, so changing one later changes no decision", async () => {
  const [declared, ofRow] = [['a', 'a'], ['b']];
  const view = vi.fn(() => AccessResult.allowed().addCacheTags(declared));
  const { run, access } = await setup({
    sdl: SDL,
    entities: { Doc: table(rows(1), { tags: () => ofRow }).entity },
    checks: { view },
  });
  expect(view().cacheTags).toEqual(['a']);
  for (const [list, tag] of [
    [declared, 'a'],
    [ofRow, 'b'],
  ]) {
    await run('{ doc(id: 1) }', admin);
    list.fill('other');
    await access.invalidate([tag]);
  }
  await run('{ doc(id: 1) }', admin);
  expect(access.stats()).toMatchObject({ hits: 0, misses: 3 });
});

it('a row that the application keeps does not lend the tags it had before a write', async () => {
  const [post, open] = [
    { id: 1, group: 'a' },
    { a: true, b: true },
  ];
  const { run, access } = await setup({
    sdl: `${SDL} type Mutation { move(id: ID!): Int @public @invalidates(entity: "Post") }
      extend type Query { post(id: ID!): Int @customAccess(check: "post", entity: "Post") }`,
    resolvers: { Mutation: { move: () => void (post.group = 'b') } },
    entities: {
      Doc: table([{ id: 1, post }]).entity,
      Post: { load: () => [post], tags: ({ group }) => [`group:${group}`], maxAge: 300 },
    },
    checks: {
      post: async ({ entity }) => open[entity.group],
      view: ({ entity }) =>
        AccessResult.allowedIf(open[entity.post.group]).addCacheableDependency(entity.post),
    },
  });
  await run('{ post(id: 1) }', admin);
  await run('mutation { move(id: 1) }', admin);
  expect(await run('{ doc(id: 1) }', admin)).toEqual({ data: { doc: null } });
  open.b = false;
  await access.invalidate(['group:b']);
  expect((await run('{ doc(id: 1) }', admin)).errors).toEqual(['FORBIDDEN doc']);
});

it("a resolver that empties the scope's lists changes no decision", async () => {
  const { run, access } = await setup({
    sdl: SDL,
    resolvers: {
      Query: {
        async doc(_root, _args, context, info) {
          const { cacheTags, cacheContexts } = (await access.scope(context, info)).cacheability;
          return cacheTags.splice(0).length + cacheContexts.splice(0).length;
        },
      },
    },
    entities: { Doc: table(rows(1, 2)).entity },
    checks: { view: ({ account }) => account.hasPermission('read') },
  });
  for (const query of ['{ doc(id: 1) }', '{ doc(id: 2) }']) {
    expect(await run(query, holding('read'))).toEqual({ data: { doc: 2 } });
    expect((await run(query, holding())).errors).toEqual(['FORBIDDEN doc']);
  }
});

it('an entity that is kept past its check and its invalidation means max-age 0', async () => {
  const view = vi.fn(() => true);
  const { run, access } = await setup({
    sdl: SDL,
    entities: { Doc: table(rows(1)).entity },
    checks: { view },
  });
  await run('{ doc(id: 1) }', admin);
  await access.invalidate(['Doc:1']);
  const [[{ entity }]] = view.mock.calls;
  expect([entity, dependingOn(entity).maxAge]).toEqual([{ id: 1 }, 0]);
});
