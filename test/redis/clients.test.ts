import { Command, Redis } from 'ioredis';
import { describe, expect, it, onTestFinished } from 'vitest';
import { hasRedis, startRedis } from '../fixtures/redis.js';
import { table } from '../fixtures/setup.js';
import { eventually, startEngine } from './startEngine.js';

async function startPair(options) {
  const redis = await startRedis();
  const docs = table([{ id: 1, open: true }]);
  const client = new Redis(redis.url, options);
  onTestFinished(() => client.disconnect());
  const reader = await startEngine(docs, { client });
  const prefix = `${options.keyPrefix ?? ''}fieldgate:`;
  const writer = await startEngine(docs, { url: redis.url, prefix });
  const set = (open, by = writer) => ((docs.rows[0].open = open), by.access.invalidate(['Doc:1']));
  return { redis, reader, writer, set };
}

async function expectNothingStale({ redis, reader, writer, set }) {
  const flood = () =>
    Promise.all(Array.from({ length: 1001 }, (_, n) => writer.access.invalidate([`Other:${n}`])));
  for (const then of [() => {}, () => redis.command('FLUSHALL'), flood]) {
    await set(true);
    await reader.isCaching();
    expect(await reader.may()).toBe(true);
    await set(false);
    await then();
    expect(await reader.may()).toBe(false);
  }
  await writer.isCaching();
  await set(true, reader);
  expect(await writer.may()).toBe(true);
}

function transformEval(transform) {
  Command.setReplyTransformer('eval', transform);
  onTestFinished(() => Command.setReplyTransformer('eval', undefined));
}

describe.skipIf(!hasRedis)("the application's client", () => {
  it.each([
    { stringNumbers: true },
    { stringNumbers: true, protocol: 2 },
    { protocol: 3, replyMapping: 'resp3' },
    { keyPrefix: 'app:' },
    { keyPrefix: 'app:', enableAutoPipelining: true },
    { readOnly: true },
    { lazyConnect: true, enableOfflineQueue: false },
  ])('serves no revoked allow with %j', async (options) => {
    await expectNothingStale(await startPair(options));
  });

  it('serves no revoked allow if its replies are buffers', async () => {
    transformEval((reply) =>
      Array.isArray(reply) ? reply.map((each) => Buffer.from(each)) : reply,
    );
    await expectNothingStale(await startPair({}));
  });

  it.each([
    ['an object', (reply) => ({ ...reply })],
    ['text', String],
    ['null', () => null],
    ['a list of other words', (reply) => [...reply].map((each) => each.toUpperCase())],
  ])('is not trusted once a transformer makes its replies %s', async (_what, transform) => {
    const { reader, set } = await startPair({});
    await reader.isCaching();
    transformEval(transform);
    await set(false);
    expect(await reader.may()).toBe(false);
    await eventually(() => expect(reader.logs.join()).toContain('changed the reply to EVAL'));
  });
});
