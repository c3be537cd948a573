import { inspect } from 'node:util';
import { AccessResult } from 'fieldgate';
import { GraphQLError } from 'graphql';
import { describe, expect, it, vi } from 'vitest';
import { admin, holding, setup, setupYoga, table, user } from '../fixtures/setup.js';

const THINGS = `
  type Query { things: [Thing] @public }
  type Thing @customAccess(check: "view", entity: "Thing") { id: ID! }`;
const numbered = (count) => Array.from({ length: count }, (_, index) => ({ id: index + 1 }));

it('takes one batch and 50 checks, then none, then one check per invalidated row', async () => {
  const things = table(numbered(50));
  const view = vi.fn(({ account, entity }) =>
    AccessResult.allowedIfHasPermission(account, 'read').addCacheableDependency(entity),
  );
  const { run, access } = await setupYoga({
    sdl: THINGS,
    resolvers: { Query: { things: () => things.rows } },
    roles: [{ id: 'also reads', permissions: ['read'] }],
    entities: { Thing: things.entity },
    checks: { view },
  });
  const everything = { data: { things: things.rows.map(({ id }) => ({ id: String(id) })) } };
  const counts = () => [things.batches.length, view.mock.calls.length];

  expect(await run('{ things { id } }', user('a', 'read'))).toEqual(everything);
  expect(counts()).toEqual([1, 50]);
  expect(await run('{ things { id } }', user('b', 'also reads'))).toEqual(everything);
  expect(counts()).toEqual([1, 50]);

  await access.invalidate(['Thing:7']);
  expect(await run('{ things { id } }', user('c', 'read'))).toEqual(everything);
  expect(counts()).toEqual([2, 51]);
  expect(things.batches[1]).toEqual(['7']);
  expect(access.stats()).toEqual({ hits: 99, misses: 51, size: 50, evictions: 0, differences: 0 });
});

it("gives a check the loader's row, never the resolver's", async () => {
  const { run } = await setup({
    sdl: THINGS,
    rootValue: { things: [{ id: 1, open: true }, { id: 2 }, { id: 3, open: true }, {}] },
    entities: {
      Thing: table([
        { id: 2, open: true },
        { id: 1, open: false },
      ]).entity,
    },
    checks: { view: ({ entity }) => entity.open },
  });
  expect(await run('{ things { id } }', admin)).toEqual({
    data: { things: [null, { id: '2' }, null, null] },
    errors: ['FORBIDDEN things.0', 'FORBIDDEN things.2', 'FORBIDDEN things.3'],
  });
});

it('shares batches and rows between checks and resolvers', async () => {
  const things = table(numbered(2));
  const { run, access } = await setup({
    sdl: `${THINGS} extend type Query { thing(id: ID!): Thing }`,
    resolvers: {
      Query: {
        thing: async (_, { id }, context, info) =>
          (await access.scope(context, info)).load('Thing', id),
      },
    },
    entities: { Thing: things.entity },
    checks: { view: () => true },
  });
  expect(await run('{ a: thing(id: 1) { id } b: thing(id: 2) { id } }')).toEqual({
    data: { a: { id: '1' }, b: { id: '2' } },
  });
  expect(things.batches).toEqual([['1', '2']]);
});

it("tells a resolver the account, answers and what the operation's decisions depend on", async () => {
  const { run, access } = await setup({
    sdl: `type Query {
      thing(id: ID!): Int @permission(all: ["read"]) @customAccess(check: "own", entity: "Thing")
      ask: String @public
    }`,
    rootValue: {
      async ask(_args, context, info) {
        const scope = await access.scope(context, info);
        const { state } = await scope.can('Query.thing', { id: 1 });
        return JSON.stringify([scope.account.id, state, scope.cacheability]);
      },
    },
    entities: { Thing: table([{ id: 1, owner: 'u1' }], { tags: () => ['all'] }).entity },
    checks: { own: ({ account, entity }) => entity.owner === account.id },
  });
  expect(JSON.parse((await run('{ ask }', holding('read'))).data.ask)).toEqual([
    'u1',
    'allowed',
    { cacheTags: ['Thing:1', 'all'], cacheContexts: ['user.permissions', 'user'], maxAge: 300 },
  ]);
});

describe('within an operation', () => {
  const sdl = `
    type Query { rows: [Row] @public }
    type Row { a(n: Int): Int @customAccess(check: "it"), b: Int @customAccess(check: "it") }`;
  const rootValue = { rows: numbered(3) };

  it.each([
    ['nothing', () => true, 1],
    ['nothing, asynchronously', async () => true, 1],
    ['its parent', ({ parent }) => parent.id > 0, 3],
    ['its parent, after an await', async (input) => (await null) ?? input.parent.id > 0, 3],
    ['its arguments', ({ args }) => args.n !== 0, 3],
    ['both', async (input) => (await null) ?? Boolean(input.args && input.parent), 9],
  ])('a check that reads %s runs once for each input', async (_what, check, runs) => {
    const it = vi.fn(check);
    const { run } = await setup({ sdl, rootValue, checks: { it } });
    expect((await run('{ rows { x: a(n: 1) y: a(n: 1) z: a(n: 2) b } }')).errors).toBeUndefined();
    expect(it).toHaveBeenCalledTimes(runs);
  });

  it('rows that each need another row take one batch, even behind an earlier load', async () => {
    const [profiles, memberships] = [table([{ id: 'u1' }]), table(numbered(100))];
    const { run } = await setup({
      sdl,
      rootValue: { rows: numbered(100) },
      entities: { Profile: profiles.entity, Membership: memberships.entity },
      checks: {
        it: async (input) =>
          Boolean(await input.load('Profile', input.account.id)) &&
          Boolean(await input.load('Membership', input.parent.id)),
      },
    });
    expect((await run('{ rows { b } }', holding())).errors).toBeUndefined();
    expect([profiles.batches.length, memberships.batches.length]).toEqual([1, 1]);
  });

  it('a check may spread and print its input', async () => {
    let seen;
    const it = ({ account, ...rest }) => {
      seen = [{ ...account }.id, rest.parent, inspect(account).includes('u1')];
      return true;
    };
    const { run } = await setup({ sdl, rootValue: { rows: [{ id: 1 }] }, checks: { it } });
    await run('{ rows { b } }', holding());
    expect(seen).toEqual(['u1', { id: 1 }, true]);
  });
});

describe('a fault', () => {
  const fails = () => {
    throw new GraphQLError('inside story');
  };
  const swallow = ({ load }) => load('Other', 1).then(Boolean, () => true);

  it.each([
    ['a check that throws', { view: fails }, 'inside story'],
    ['a check that rejects', { view: async () => fails() }, 'inside story'],
    ['a look-alike result', { view: () => ({ ...AccessResult.allowed() }) }, 'must return'],
    [
      'an unknown cache context',
      { view: () => AccessResult.allowed().addCacheContexts(['usr']) },
      'Did you mean "user"?',
    ],
    ['an unknown entity', { view: ({ load }) => load('Thng', 1) }, 'Did you mean "Thing"?'],
    ['a loader that throws', { load: fails }, 'inside story'],
    ['a loader that gives no list', { load: () => ({ rows: [] }) }, 'a list of rows'],
    ['a row with no id', { load: () => [{ key: 1 }] }, 'has no id'],
    ['two rows with one id', { load: () => [{ id: 1 }, { id: 1 }] }, 'two rows'],
    ['a failed load that the check ignores', { view: swallow }, 'inside story'],
  ])('from %s is masked, logged and not cached', async (_what, parts, cause) => {
    const { view = () => true, load = () => [{ id: 1 }] } = parts;
    const { raw, logs, access } = await setupYoga({
      sdl: THINGS,
      resolvers: { Query: { things: () => [{ id: 1 }] } },
      entities: { Thing: { load, maxAge: 300 }, Other: { load: fails } },
      checks: { view },
    });
    expect(await raw('{ things { id } }', admin)).toMatchObject({
      data: { things: [null] },
      errors: [{ message: 'Unexpected error.', extensions: { code: 'INTERNAL_SERVER_ERROR' } }],
    });
    expect(logs).toEqual([expect.stringContaining(cause)]);
    expect(access.stats().size).toBe(0);
  });
});
