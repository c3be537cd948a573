import { useDeferStream } from '@graphql-yoga/plugin-defer-stream';
import { describe, expect, it, vi } from 'vitest';
import { folder, writeFiles } from '../fixtures/folder.js';
import { brief, holding, setupYoga } from '../fixtures/setup.js';
import { source } from '../fixtures/source.js';
import { TRANSPORTS } from '../fixtures/transports.js';

describe.each(Object.keys(TRANSPORTS))('a subscription over %s', (name) => {
  async function start(user, guard) {
    const events = source();
    const config = folder({ 'user.role.listener.yml': 'permissions: [read]' });
    const server = await setupYoga({
      config,
      guard,
      sdl: 'type Query type Subscription { tick: Int @permission(all: ["read"]) }',
      resolvers: { Subscription: { tick: { subscribe: events.subscribe } } },
    });
    const stream = await TRANSPORTS[name](server, 'subscription { tick }', user);
    return { events, config, stream, access: server.access };
  }

  it.each([{}, { mode: 'reject' }])('is refused with one error under %j', async (guard) => {
    const { stream, events } = await start(holding(), guard);
    expect(brief((await stream.next()).value)).toEqual({ errors: ['FORBIDDEN tick'] });
    expect((await stream.next()).done).toBe(true);
    expect(events.subscribe).not.toHaveBeenCalled();
  });

  it.each([{}, { hideDenied: true }])(
    'ends when the role loses the permission under %j',
    async (guard) => {
      const { stream, events, config, access } = await start(holding('listener'), guard);
      const first = stream.next();
      await vi.waitFor(() => expect(events.open()).toBe(1));
      events.emit({ tick: 1 });
      expect((await first).value).toEqual({ data: { tick: 1 } });

      writeFiles(config, { 'user.role.listener.yml': 'permissions: []' });
      await access.reload();
      events.emit({ tick: 2 });
      expect(brief((await stream.next()).value)).toEqual({
        data: { tick: null },
        errors: ['FORBIDDEN tick'],
      });
      expect((await stream.next()).done).toBe(true);
      expect(events.open()).toBe(0);
    },
  );
});

describe('under @defer and @stream', () => {
  const rows = [1, 2, 3].map((n) => ({ n, secret: 'classified' }));
  async function* streamed() {
    yield* rows;
  }
  async function partsOf(query) {
    const { post } = await setupYoga({
      sdl: `type Query @public { row: Row, rows: [Row], streamed: [Row], omitted: [Row] @omitDenied }
        type Row @customAccess(check: "odd") { n: Int, secret: String @permission(all: ["secret"]) }`,
      resolvers: { Query: { row: () => rows[0], rows: () => rows, streamed, omitted: streamed } },
      checks: { odd: async ({ parent }) => parent.n % 2 === 1 },
      yoga: (plugin) => ({ plugins: [plugin, useDeferStream()] }),
    });
    const parts = [];
    for await (const part of await TRANSPORTS.SSE({ post }, query, holding())) {
      parts.push(...(part.incremental ?? []));
    }
    return parts;
  }

  it('a deferred field is denied', async () => {
    expect((await partsOf('{ row { n ... @defer { secret } } }')).map(brief)).toEqual([
      { data: { secret: null }, errors: ['FORBIDDEN row.secret'] },
    ]);
  });

  it.each([
    ['rows', [{ n: 1 }, null, { n: 3 }], ['FORBIDDEN rows.1']],
    ['streamed', [{ n: 1 }, null, { n: 3 }], ['FORBIDDEN streamed.1']],
    ['omitted', [{ n: 1 }, { n: 3 }], []],
  ])('the items of %s are judged one by one', async (field, items, errors) => {
    const parts = await partsOf(`{ ${field} @stream { n } }`);
    expect(parts.flatMap((part) => part.items)).toEqual(items);
    expect(parts.flatMap((part) => brief(part).errors ?? [])).toEqual(errors);
  });
});

it('decides each operation of a batch on its own', async () => {
  const callers = [holding('read'), holding(), holding('read')];
  const { post } = await setupYoga({
    sdl: 'type Query { a: Int @permission(all: ["read"]) }',
    resolvers: { Query: { a: () => 1 } },
    guard: { account: () => callers.shift() },
    yoga: () => ({ batching: true }),
  });
  const results = await (await post(Array(3).fill({ query: '{ a }' }))).json();
  expect(results.map(({ data }) => data.a)).toEqual([1, null, 1]);
});
