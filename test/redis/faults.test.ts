import { redisInvalidation } from 'fieldgate/redis';
import { Redis } from 'ioredis';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { hasRedis, startRedis } from '../fixtures/redis.js';
import { admin, setup, setupYoga, signal, table } from '../fixtures/setup.js';
import { eventually, KEY, startEngine } from './startEngine.js';

async function startPair(...serverArgs) {
  const redis = await startRedis(...serverArgs);
  const docs = table([{ id: 1, open: true }]);
  const [reader, writer] = [
    await startEngine(docs, { url: redis.url }),
    await startEngine(docs, { url: redis.url }),
  ];
  await reader.isCaching();
  const shut = () => ((docs.rows[0].open = false), writer.access.invalidate(['Doc:1']));
  return { redis, docs, reader, writer, shut };
}

function clientOf(url) {
  const client = new Redis(url, { lazyConnect: true });
  onTestFinished(() => client.disconnect());
  return client;
}

describe.skipIf(!hasRedis)('with Redis', () => {
  it('an invalidation costs the other process one check, and no other decision', async () => {
    const { reader, shut } = await startPair();
    await shut();
    const before = reader.access.stats().misses;
    expect([await reader.may(), await reader.may()]).toEqual([false, false]);
    expect(reader.access.stats().misses).toBe(before + 1);
  });

  it('a prefix keeps applications apart', async () => {
    const { redis, docs, shut } = await startPair();
    const other = await startEngine(docs, { url: redis.url, prefix: 'other:' });
    await other.isCaching();
    await shut();
    expect(await other.may()).toBe(true);
  });

  it("an operation makes one round trip or none, on a client that stays the user's", async () => {
    const client = clientOf((await startRedis()).url);
    const { run, isCaching, access } = await startEngine(table([{ id: 1, open: true }]), {
      client,
    });
    await isCaching();
    const sent = vi.spyOn(client, 'sendCommand');
    await run('{ plain }', admin);
    expect(sent).not.toHaveBeenCalled();
    await run('{ doc other again: doc(id: 2) }');
    expect(sent).toHaveBeenCalledOnce();
    await access.close();
    expect(await client.ping()).toBe('PONG');
  });

  it('operations share only a read that is sent after they began', async () => {
    const { redis, docs, shut } = await startPair();
    const client = clientOf(redis.url);
    const { may, isCaching } = await startEngine(docs, { client, timeout: 20_000 });
    await isCaching();
    const [answered, mayArrive, send] = [signal(), signal(), client.eval.bind(client)];
    const reads = vi.spyOn(client, 'eval').mockImplementationOnce(async (...args) => {
      const reply = await send(...args);
      await (answered.fire(), mayArrive.fired);
      return reply;
    });
    const early = may();
    await answered.fired;
    await shut();
    const late = [may(), may(), may()];
    mayArrive.fire();
    expect(await Promise.all([early, ...late])).toEqual([true, false, false, false]);
    expect(reads).toHaveBeenCalledTimes(2);
  });

  const LOSSES = {
    async 'restarted empty'({ redis, shut }) {
      await shut();
      await redis.stop();
      await redis.start();
    },
    async flushed({ redis, shut }) {
      await shut();
      await redis.command('FLUSHALL');
    },
    async 'restarted from an older snapshot'({ redis, shut }) {
      await redis.command('SAVE');
      await shut();
      await redis.stop();
      await redis.start();
    },
    async 'rolled back in place, and written to until it has the same id again'({
      redis,
      reader,
      writer,
      shut,
    }) {
      const snapshot = await redis.command('DUMP', KEY);
      await writer.access.invalidate(['Other:1']);
      await reader.may();
      const [[id]] = await redis.command('XREVRANGE', KEY, '+', '-', 'COUNT', 1);
      await shut();
      await redis.command('RESTORE', KEY, 0, snapshot, 'REPLACE');
      await redis.command('XADD', KEY, id, 'token', 'another', 'tags', '[]');
    },
    async 'trimmed past the reader'({ redis, writer, shut }) {
      await shut();
      await writer.access.invalidate(['Other:1']);
      await redis.command('XTRIM', KEY, 'MAXLEN', 1);
    },
    async 'far ahead of the reader'({ writer, shut }) {
      await Promise.all(
        Array.from({ length: 1100 }, (_, n) => writer.access.invalidate([`Other:${n}`])),
      );
      await shut();
    },
    async 'given an entry that makes no sense'({ redis, docs }) {
      docs.rows[0].open = false;
      await redis.command('XADD', KEY, '*', 'what', 'ever');
    },
  };

  it.each(Object.keys(LOSSES))(
    '%s, a reader decides afresh and then caches again',
    async (name) => {
      const pair = await startPair();
      await LOSSES[name](pair);
      expect(await pair.reader.may()).toBe(false);
      await pair.reader.isCaching();
      expect(await pair.reader.may()).toBe(false);
    },
  );

  it('restarted from a snapshot where INFO is not allowed, the new connection tells', async () => {
    const pair = await startPair('--user', 'default', 'on', 'nopass', '~*', '+@all', '-info');
    await LOSSES['restarted from an older snapshot'](pair);
    await pair.reader.isCaching();
    expect(await pair.reader.may()).toBe(false);
  });

  it('replaced behind a connection that stays open, its replication id tells', async () => {
    const { redis, docs, shut } = await startPair();
    const client = clientOf(redis.url);
    const reader = await startEngine(docs, { client });
    await reader.isCaching();
    const replica = clientOf((await startRedis()).url);
    await replica.restore(KEY, 0, await redis.command('DUMP', KEY));
    await shut();
    client.eval = replica.eval.bind(replica);
    expect(await reader.may()).toBe(false);
  });

  it.each([
    ['down', (redis) => redis.stop(), (redis) => redis.start()],
    ['hanging', (redis) => redis.signal('SIGSTOP'), (redis) => redis.signal('SIGCONT')],
  ])(
    '%s, nothing cached is served, and invalidate rejects and is retried',
    async (_how, fail, mend) => {
      const { redis, reader, writer, shut } = await startPair();
      await fail(redis);
      await expect(shut()).rejects.toThrow(/holds in this process, but could not be published/);
      expect([await reader.may(), await writer.may()]).toEqual([false, false]);
      expect(reader.logs).toContainEqual(expect.stringContaining('Deciding afresh'));
      await mend(redis);
      await eventually(async () =>
        expect(String(await redis.command('XRANGE', KEY, '-', '+'))).toContain('Doc:1'),
      );
      await reader.isCaching();
      expect(await reader.may()).toBe(false);
    },
  );

  it('refusing writes for a while, the retry reaches a reader that kept its cache', async () => {
    const { redis, reader, shut } = await startPair();
    await redis.command('CONFIG', 'SET', 'maxmemory', 1);
    await expect(shut()).rejects.toThrow('OOM');
    await redis.command('CONFIG', 'SET', 'maxmemory', 0);
    await eventually(async () => expect(await reader.may()).toBe(false));
  });

  it('absent at start-up, the engine starts, and invalidate waits for it', async () => {
    const redis = await startRedis();
    await redis.stop();
    const { may, access, isCaching } = await startEngine(table([{ id: 1, open: true }]), {
      url: redis.url,
      timeout: 20_000,
    });
    expect(await may()).toBe(true);
    await Promise.all([access.invalidate(['Doc:1']), redis.start()]);
    await isCaching();
  });

  it.each([
    ['useAccess', setupYoga, 0],
    ['protectSchema', setup, null],
  ])('down, @invalidates under %s says that the mutation ran', async (_name, start, data) => {
    const redis = await startRedis();
    await redis.stop();
    const { raw } = await startEngine(
      table([{ id: 1, open: true }]),
      { url: redis.url, timeout: 50 },
      start,
    );
    expect(await raw('mutation { shut }')).toMatchObject({
      data: { shut: data },
      errors: [{ extensions: { code: 'INVALIDATION_FAILED', mutationRan: true } }],
    });
  });
});

it.each([
  [{}, 'give either "url" or "client"'],
  [{ url: 'localhost:6379' }, 'a redis:// or rediss:// URL'],
  [{ client: {} }, 'an ioredis client'],
])('redisInvalidation refuses %j', (options, message) => {
  expect(() => redisInvalidation(options)).toThrow(message);
});
