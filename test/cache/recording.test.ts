import { join } from 'node:path';
import { AccessResult, protectSchema } from 'fieldgate';
import { graphql, parse, subscribe } from 'graphql';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { source } from '../fixtures/source.js';
import { unpack } from '../fixtures/page.js';
import {
  brief,
  buildTestSchema,
  holding,
  setup,
  setupYoga,
  signal,
  table,
  user,
} from '../fixtures/setup.js';

afterEach(() => vi.useRealTimers());

/** One field, guarded by `check` on the entity `Doc`. `may` says whether a caller passes. */
async function guardedBy(check, { entities, rule = ', entity: "Doc"', ...options } = {}) {
  const docs = table([
    { id: 1, teamId: 't' },
    { id: 2, teamId: 'u' },
  ]);
  const it = vi.fn(check);
  const server = await setup({
    sdl: `scalar Any type Query { doc(id: ID = 1, x: Any): Int @customAccess(check: "it"${rule}) }`,
    entities: { Doc: docs.entity, ...entities },
    checks: { it },
    ...options,
  });
  const may = async (caller = null, variables = {}, context = {}) => {
    const query = 'query ($id: ID, $x: Any) { doc(id: $id, x: $x) }';
    return !(await server.run(query, caller, variables, context)).errors;
  };
  return { ...server, may, docs, runs: () => it.mock.calls.length };
}

const withAttributes = (attributes) => ({ ...user('a'), attributes });

describe('a check that declares nothing', () => {
  it.each([
    ['hasPermission', (a) => a.hasPermission('read'), user('b', 'nope', 'read'), user('a')],
    ['roles', (a) => a.roles.includes('read'), user('b', 'read'), user('a')],
    ['isAnonymous', (a) => !a.isAnonymous, user('b', 'read'), null],
    ['id', (a) => a.id === 'a', user('a'), user('b', 'read')],
    ['attributes', (a) => !a.attributes.banned, user('b'), withAttributes({ banned: true })],
  ])('varies by %s read after an await', async (_what, read, alike, other) => {
    const { may, runs } = await guardedBy(async (input) => (await null) ?? read(input.account));
    expect([await may(user('a', 'read')), await may(alike), runs()]).toEqual([true, true, 1]);
    expect([await may(other), runs()]).toEqual([false, 2]);
  });

  it('varies by what each branch read', async () => {
    const { may, runs } = await guardedBy(
      ({ account, entity }) => entity.id === 1 || account.id === 'a',
    );
    const answers = [];
    for (const id of [1, 2, 1, 2])
      answers.push(await may(user('a'), { id }), await may(user('b'), { id }));
    expect(answers).toEqual([true, true, true, false, true, true, true, false]);
    expect(runs()).toBe(3);
  });

  it('depends on rows found through others, and on rows that were missing', async () => {
    const teams = table([], { tags: () => ['teams'] });
    const { may, access, runs } = await guardedBy(
      async ({ entity, load }) => (await load('Team', entity.teamId))?.open === true,
      { entities: { Team: teams.entity } },
    );
    expect([await may(), await may(), runs()]).toEqual([false, false, 1]);
    teams.rows.push({ id: 't', open: true });
    await access.invalidate(['Team:t']);
    expect([await may(), await may(), runs()]).toEqual([true, true, 2]);
    teams.rows[0].open = false;
    await access.invalidate(['teams']);
    expect(await may()).toBe(false);
  });

  it('keeps its reads apart from those of a run that it is interleaved with', async () => {
    const turns = { 1: signal(), 2: signal() };
    const { may, runs } = await guardedBy(async ({ account, entity }) => {
      turns[3 - entity.id].fire();
      await turns[entity.id].fired;
      return entity.id === 1 ? true : account.id === 'a';
    });
    await Promise.all([may(user('a'), { id: 1 }), may(user('a'), { id: 2 })]);
    expect([await may(user('b'), { id: 1 }), runs()]).toEqual([true, 2]);
    expect([await may(user('b'), { id: 2 }), runs()]).toEqual([false, 3]);
  });
});

describe('a decision lasts only for its operation', () => {
  const slow = { load: () => new Promise(() => {}), maxAge: 300 };
  const lasting = AccessResult.allowed().setCacheMaxAge(300);

  it.each([
    ['it read parent', ({ parent }) => (parent ? lasting : lasting), {}],
    ['it read context', ({ context }) => (context ? lasting : lasting), {}],
    ['it did not ask to last', ({ account }) => !account.hasPermission('read'), { rule: '' }],
    ['it named only a context', () => AccessResult.allowed().cachePerUser(), { rule: '' }],
    [
      'it depends on an unknown object',
      () => AccessResult.allowed().addCacheableDependency({}),
      {},
    ],
    ['its entity has no maxAge', () => lasting, { entities: { Doc: { load: () => [{ id: 1 }] } } }],
    ['a load was still open', ({ load }) => Boolean(load('Slow', 1)), { entities: { Slow: slow } }],
    ['caching is off', () => lasting, { cache: false }],
  ])('if %s', async (_why, check, options) => {
    const { may, runs } = await guardedBy(check, options);
    expect([await may(), await may(), runs()]).toEqual([true, true, 2]);
  });
});

describe('tenants', () => {
  const rowsOf = (context) => [{ id: 1, open: context.tenant === 'a' }];
  const cacheContexts = { tenant: (context) => context.tenant };
  async function answersOf(may) {
    const answers = [];
    for (const tenant of 'aab') answers.push(await may(null, {}, { tenant }));
    return answers;
  }

  it.each([
    [
      'with varyBy are cached apart',
      { load: (_, context) => rowsOf(context), varyBy: ['tenant'] },
      2,
      0,
    ],
    ['without varyBy are not cached', { load: (_, context) => rowsOf(context) }, 3, 1],
    ['behind a rest parameter are not cached', { load: (...args) => rowsOf(args[1]) }, 3, 1],
  ])('%s', async (_how, type, expectedRuns, warnings) => {
    const entities = { Doc: { ...type, maxAge: 300 } };
    const { may, runs, logs } = await guardedBy(({ entity }) => entity.open, {
      entities,
      cacheContexts,
    });
    expect(await answersOf(may)).toEqual([true, true, false]);
    expect([runs(), logs.length]).toEqual([expectedRuns, warnings]);
  });

  it('read with vary are cached apart', async () => {
    const { may, runs } = await guardedBy(({ vary }) => vary('tenant') === 'a', { cacheContexts });
    expect([await answersOf(may), runs()]).toEqual([[true, true, false], 2]);
  });
});

describe('keys', () => {
  it.each([
    [1, '1'],
    [0, -0],
    [1, 1n],
    [null, undefined],
    [null, NaN],
    [['a,b'], ['a', 'b']],
    [{ a: '1', b: '2' }, { a: '1","b":"2' }],
    [{}, []],
    [new Date(0), new Date(0).toJSON()],
    [`${'x'.repeat(100)}\ud800`, `${'x'.repeat(100)}\ud801`],
  ])('tell %o from %o', async (first, second) => {
    const { may, runs } = await guardedBy(({ account }) => Object.is(account.attributes.x, first));
    const answers = [];
    for (const x of [first, second, first]) answers.push(await may(withAttributes({ x })));
    expect([answers, runs()]).toEqual([[true, false, true], 2]);
  });

  it('do not run together at a separator', async () => {
    const Doc = { load: (ids) => ids.map((id) => ({ id })), maxAge: 300 };
    const { may } = await guardedBy(({ account }) => account.id === 'a', { entities: { Doc } });
    for (const separator of [':', '|', '\n', '",{,},]\n']) {
      expect(await may(user('a'), { id: `b${separator}c` })).toBe(true);
      expect(await may(user(`a${separator}b`), { id: 'c' })).toBe(false);
    }
  });

  const cyclic = {};
  cyclic.self = cyclic;
  it.each([
    ['huge', 'x'.repeat(20_000)],
    ['cyclic', cyclic],
    ['a function', () => 1],
    ['a Set', new Set()],
    ['a getter', Object.defineProperty({}, 'now', { get: Date.now })],
  ])('are not made from attributes or arguments that are %s', async (_what, x) => {
    for (const read of [({ account }) => account.attributes, ({ args }) => args]) {
      const { may, access } = await guardedBy((input) => Boolean(read(input)));
      expect([await may(withAttributes({ x }), { x }), access.stats().size]).toEqual([true, 0]);
    }
  });

  it('are not made from attributes that changed while the check ran', async () => {
    const attributes = { tenant: 'b' };
    const { may } = await guardedBy(async ({ account }) => {
      const held = account.attributes;
      attributes.tenant = 'a';
      return held.tenant === 'a';
    });
    expect([
      await may(withAttributes(attributes)),
      await may(withAttributes({ tenant: 'b' })),
    ]).toEqual([true, false]);
  });
});

describe('an invalidation wins over', () => {
  it('a load that was already running', async () => {
    const [row, read, mayReturn] = [{ id: 1, open: true }, signal(), signal()];
    const load = async () => {
      const copy = { ...row };
      await (read.fire(), mayReturn.fired);
      return [copy];
    };
    const entities = { Doc: { load, maxAge: 300 } };
    const { may, access } = await guardedBy(({ entity }) => entity.open, { entities });
    const early = may();
    await read.fired;
    row.open = false;
    await access.invalidate(['Doc:1']);
    mayReturn.fire();
    expect([await early, await may()]).toEqual([true, false]);
  });

  const sdl = `type Query { doc: Doc, slow: Query @public }
    type Doc @customAccess(check: "open", entity: "Doc") { id: ID }`;
  const checks = { open: ({ entity }) => entity.open };

  it('rows and decisions that the operation already holds', async () => {
    const docs = table([{ id: 1, open: true }]);
    const doc = { id: 1 };
    async function slow(_args, context, info) {
      await (await access.scope(context, info)).can('Doc', {}, 1);
      docs.rows[0].open = false;
      await access.invalidate(['Doc:1']);
      return { doc };
    }
    const { run, access } = await setup({
      sdl,
      checks,
      rootValue: { doc, slow },
      entities: { Doc: docs.entity },
    });
    expect((await run('{ slow { doc { id } } }')).data.slow.doc).toBeNull();
    expect((await run('{ doc { id } }')).data.doc).toBeNull();
  });

  it("a snapshot that a subscription's context holds", async () => {
    const [row, events] = [{ id: 1, open: true }, source()];
    const { run, access, schema } = await setup({
      sdl: `${sdl} type Subscription { doc: Doc }`,
      checks,
      resolvers: {
        Query: { doc: () => row },
        Subscription: { doc: { subscribe: events.subscribe } },
      },
      entities: {
        Doc: { load: (_, context) => [(context.snapshot ??= { ...row })], varyBy: [], maxAge: 300 },
      },
    });
    const stream = await subscribe({
      schema,
      document: parse('subscription { doc { id } }'),
      contextValue: {},
    });
    const deliver = () => (events.emit({ doc: row }), stream.next());
    await deliver();
    row.open = false;
    await access.invalidate(['Doc:1']);
    await deliver();
    expect((await run('{ doc { id } }')).data.doc).toBeNull();
  });

  it('a snapshot that the request took before its first guard', async () => {
    const row = { id: 1, open: true };
    const { run, access } = await setupYoga({
      sdl,
      checks,
      resolvers: { Query: { doc: () => row } },
      entities: { Doc: { load: (_, { snapshot }) => [snapshot], varyBy: [], maxAge: 300 } },
      yoga: () => ({
        async context() {
          const snapshot = { ...row };
          if (row.open) await ((row.open = false), access.invalidate(['Doc:1']));
          return { snapshot };
        },
      }),
    });
    expect((await run('{ doc { id } }')).data.doc).toEqual({ id: '1' });
    expect((await run('{ doc { id } }')).data.doc).toBeNull();
  });
});

describe('bounds', () => {
  const Doc = { load: (ids) => ids.map((id) => ({ id })), maxAge: 300 };

  it('evicts the least recently used decision', async () => {
    const { may, runs, access } = await guardedBy(() => true, {
      entities: { Doc },
      cache: { max: 2 },
    });
    for (const id of [1, 2, 1, 3, 1]) await may(null, { id });
    expect([runs(), access.stats()]).toMatchObject([3, { hits: 2, size: 2, evictions: 1 }]);
  });

  it('misses, and never serves, once the log has forgotten an invalidation', async () => {
    const { may, access, docs } = await guardedBy(({ entity }) => !entity.shut);
    await may();
    docs.rows[0].shut = true;
    await access.invalidate(['Doc:1']);
    await access.invalidate(Array.from({ length: 150_000 }, (_, n) => `Other:${n}`));
    expect([await may(), await may(), access.stats().hits]).toEqual([false, false, 1]);
  });

  it('ends a decision at the shorter max-age, or if the clock is set back', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const { may, runs } = await guardedBy(({ entity }) =>
      AccessResult.allowed().setCacheMaxAge(entity.id === 1 ? 10 : 9999),
    );
    const runsAfter = async (seconds) => {
      vi.setSystemTime(Date.now() + seconds * 1000);
      await Promise.all([may(null, { id: 1 }), may(null, { id: 2 })]);
      return runs();
    };
    const counts = [];
    for (const seconds of [0, 9, 1, 290, -1]) counts.push(await runsAfter(seconds));
    expect(counts).toEqual([2, 2, 3, 5, 7]);
  });
});

describe('verify', () => {
  it('serves the fresh result and reports a write that forgot to invalidate', async () => {
    const { may, docs, logs, access } = await guardedBy(({ entity }) => !entity.shut, {
      cache: { verify: 1 },
    });
    expect([await may(), await may(), logs]).toEqual([true, true, []]);
    docs.rows[0].shut = true;
    expect([await may(), await may()]).toEqual([false, false]);
    expect(logs).toEqual([
      expect.stringMatching(/"it" was cached as allowed but is now neutral.*"Doc:1"/),
    ]);
    expect(access.stats().differences).toBe(1);
  });

  it('decides only its share of hits again, and tells onDifference', async () => {
    const onDifference = vi.fn();
    const cache = { verify: 0.25, onDifference };
    const { may, docs } = await guardedBy(({ entity }) => !entity.shut, { cache });
    await may();
    docs.rows[0].shut = true;
    const random = vi.spyOn(Math, 'random').mockReturnValueOnce(0.3).mockReturnValueOnce(0.2);
    expect([await may(), await may()]).toEqual([true, false]);
    random.mockRestore();
    expect(onDifference.mock.calls).toEqual([
      [{ check: 'it', tags: ['Doc:1'], cached: 'allowed', fresh: 'neutral' }],
    ]);
  });
});

it("follows a flag and the clock as the docs' example says", async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  vi.stubEnv('REDIS_URL', '');
  const { access, flags, sale } = await import(join(unpack('docs/caching.md'), 'access.ts'));
  const sdl =
    'type Query { a: Int @customAccess(check: "inBeta"), b: Int @customAccess(check: "duringSale") }';
  const schema = protectSchema(buildTestSchema(access, sdl), access, { account: () => holding() });
  const denied = async () => brief(await graphql({ schema, source: '{ a b }' })).errors;
  expect([await denied(), await denied(), access.stats().hits]).toEqual([
    ['FORBIDDEN a'],
    ['FORBIDDEN a'],
    2,
  ]);
  flags.beta = true;
  await access.invalidate(['flag:beta']);
  vi.setSystemTime(sale.endsAt);
  expect(await denied()).toEqual(['FORBIDDEN b']);
});
