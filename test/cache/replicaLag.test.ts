// A loader reads from a replica, which has a write only some time after its invalidation.
import { useResponseCache } from '@graphql-yoga/plugin-response-cache';
import { AccessResult } from 'fieldgate';
import { redisInvalidation } from 'fieldgate/redis';
import { responseCacheOptions } from 'fieldgate/yoga';
import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { hasRedis, startRedis } from '../fixtures/redis.js';
import { setup, setupYoga, signal, table, userOf } from '../fixtures/setup.js';
import { member } from '../fixtures/tenants.js';
import { eventually } from '../redis/startEngine.js';

beforeEach(() => void vi.useFakeTimers({ toFake: ['Date'] }));
afterEach(() => void vi.useRealTimers());
const pass = (seconds) => vi.setSystemTime(Date.now() + seconds * 1000);

/** Each allows while document 1 is open, and in organisation 1. */
const RULES = {
  'a function': '@customAccess(check: "open", entity: "Doc")',
  'a function that loads the row': '@customAccess(check: "loads", entity: "Page")',
  'a function with a tag of its own': '@customAccess(check: "tagged")',
  'a function that asks holds': '@customAccess(check: "holds", entity: "Page")',
  'a condition': '@customAccess(check: "where", entity: "Doc")',
  'a condition on a related row': '@customAccess(check: "related", entity: "Page")',
  'a permission in a group': '@permission(all: ["read"], entity: "Doc")',
};

function replicaOf() {
  const docs = table(
    [1, 2].map((id) => ({ id, open: true, orgId: 1 })),
    {
      properties: { id: 'integer', open: 'boolean', orgId: 'integer' },
      relations: { org: { entity: 'Org', key: 'orgId' } },
      in: 'org',
    },
  );
  return { docs, catchUp: () => Object.assign(docs.rows[0], { open: false, orgId: 2 }) };
}

async function start(rule, { docs }, options, serve = setup) {
  let resolved = 0;
  const pages = table([{ id: 1, docId: 1 }], {
    properties: { id: 'integer', docId: 'integer' },
    relations: { doc: { entity: 'Doc', key: 'docId' } },
  });
  const orgs = table([{ id: 1 }, { id: 2 }], { properties: { id: 'integer' }, group: 'org' });
  const server = await serve({
    sdl: `type Query { doc(id: ID!): Int ${rule} }
      type Mutation { shut(id: ID!): Int @public @invalidates(entity: "Doc") }`,
    resolvers: { Query: { doc: () => ++resolved } },
    roles: [{ id: 'guest', groupType: 'org', permissions: ['read'] }],
    entities: { Doc: docs.entity, Page: pages.entity, Org: orgs.entity },
    checks: {
      open: ({ entity }) => entity.open,
      loads: async ({ entity, load }) => (await load('Doc', entity.docId)).open,
      holds: ({ entity, holds }) => holds('read', 'Doc', entity.docId),
      tagged() {
        docs.batches.push(['1']);
        return AccessResult.allowedIf(docs.rows[0].open)
          .addCacheTags(['Doc:1'])
          .setCacheMaxAge(300);
      },
      where: { where: () => ({ open: true }), maxAge: 300 },
      related: { where: () => ({ doc: { is: { open: true } } }), maxAge: 300 },
    },
    cache: { replicaLag: 5 },
    ...options,
  });
  onTestFinished(() => server.access.close());
  const may = async (id = 1) =>
    (await server.run(`{ doc(id: ${id}) }`, member('org 1 guest'))).data.doc !== null;
  /** Whether a second request is answered with no load. */
  async function isKept(id) {
    await may(id);
    const { length } = docs.batches;
    await may(id);
    return docs.batches.length === length;
  }
  return { ...server, may, isKept, resolved: () => resolved };
}

const withResponseCache = {
  yoga: (plugin, access) => ({
    plugins: [plugin, useResponseCache(responseCacheOptions(access, { account: userOf }))],
  }),
};

describe.each(Object.entries(RULES))('under %s,', (_name, rule) => {
  it('the old allow outlasts the lag unless replicaLag is set', async () => {
    const replica = replicaOf();
    const { access, may } = await start(rule, replica, { cache: true });
    await access.invalidate(['Doc:1']);
    await may();
    replica.catchUp();
    expect(await may()).toBe(true);
  });

  it.each([0, 4.9])(
    'what is read %s seconds after an invalidation is not kept',
    async (seconds) => {
      const replica = replicaOf();
      const { access, may } = await start(rule, replica);
      await may();
      await access.invalidate(['Doc:1']);
      pass(seconds);
      expect([await may(), await may()]).toEqual([true, true]);
      replica.catchUp();
      pass(1);
      expect(await may()).toBe(false);
    },
  );

  it('what is read once the lag is over is kept', async () => {
    const { run, isKept } = await start(rule, replicaOf());
    await run('mutation { shut(id: 1) }');
    expect(await isKept()).toBe(false);
    pass(5);
    expect(await isKept()).toBe(true);
  });

  it('the response cache keeps a response only once the lag is over', async () => {
    const replica = replicaOf();
    const { access, may, resolved } = await start(rule, replica, withResponseCache, setupYoga);
    await access.invalidate(['Doc:1']);
    pass(4);
    expect([await may(), await may(), resolved()]).toEqual([true, true, 2]);
    pass(1);
    expect([await may(), await may(), resolved()]).toEqual([true, true, 3]);

    await access.invalidate(['Doc:1']);
    expect(await may()).toBe(true);
    replica.catchUp();
    expect(await may()).toBe(false);
  });
});

describe.each(['a function', 'a condition'])('under %s, the lag', (name) => {
  const rule = RULES[name];

  it('leaves other rows cached', async () => {
    const { access, isKept } = await start(rule, replicaOf());
    await access.invalidate(['Doc:1']);
    expect([await isKept(1), await isKept(2)]).toEqual([false, true]);
  });

  it.each([0.1, 3])('starts anew with a second invalidation after %s seconds', async (seconds) => {
    const { access, isKept } = await start(rule, replicaOf());
    await access.invalidate(['Doc:1']);
    pass(seconds);
    await access.invalidate(['Doc:1']);
    pass(4.95);
    expect(await isKept()).toBe(false);
  });

  it('ends although other rows are invalidated all the time', async () => {
    const { access, isKept } = await start(rule, replicaOf());
    await access.invalidate(['Doc:1']);
    for (let count = 0; count < 60; count++) {
      pass(0.1);
      await access.invalidate(['Doc:2']);
    }
    expect(await isKept()).toBe(true);
  });

  it('counts for a load that begins within it and ends after it', async () => {
    const replica = replicaOf();
    const [began, slow] = [signal(), signal()];
    const { load } = replica.docs.entity;
    replica.docs.entity.load = async (ids) => {
      const rows = await load(ids);
      began.fire();
      return slow.fired.then(() => rows);
    };
    const { access, may } = await start(rule, replica);
    await access.invalidate(['Doc:1']);
    const asked = may();
    await began.fired;
    replica.catchUp();
    pass(10);
    slow.fire();
    expect([await asked, await may()]).toEqual([true, false]);
  });

  describe.skipIf(!hasRedis)('holds through Redis', () => {
    const connect = ({ url }) => ({ invalidation: redisInvalidation({ url, timeout: 1000 }) });
    async function startCaching(...args) {
      const server = await start(rule, ...args);
      await eventually(async () => (pass(5), expect(await server.isKept()).toBe(true)));
      return server;
    }

    it.each([
      ['in another process', {}, setup],
      ["in another process's response cache", withResponseCache, setupYoga],
    ])('%s', async (_where, options, serve) => {
      const [redis, replica] = [await startRedis(), replicaOf()];
      const writer = await startCaching(replica, connect(redis));
      const reader = await startCaching(replica, { ...connect(redis), ...options }, serve);
      await writer.access.invalidate(['Doc:1']);
      expect([await reader.may(), await reader.isKept()]).toEqual([true, false]);
      replica.catchUp();
      expect(await reader.may()).toBe(false);
      pass(5);
      expect(await reader.isKept()).toBe(true);
    });

    it('in a process that starts just after the invalidation', async () => {
      const [redis, replica] = [await startRedis(), replicaOf()];
      const writer = await startCaching(replica, connect(redis));
      await writer.access.invalidate(['Doc:1']);
      const reader = await start(rule, replica, connect(redis));
      await eventually(() => reader.access.invalidate(['Doc:2']));
      expect([await reader.may(), await reader.may()]).toEqual([true, true]);
      replica.catchUp();
      expect(await reader.may()).toBe(false);
    });
  });
});

it.each([-1, NaN, '5'])('a replicaLag of %j stops start-up', async (replicaLag) => {
  await expect(setup({ sdl: 'type Query', cache: { replicaLag } })).rejects.toThrow('"replicaLag"');
});
