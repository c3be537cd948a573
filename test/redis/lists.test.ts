import { redisInvalidation } from 'fieldgate/redis';
import { Redis } from 'ioredis';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { hasRedis, startRedis } from '../fixtures/redis.js';
import { holding, setup, table } from '../fixtures/setup.js';

/** A reader that has cached a list of three, and another process on the same Redis. */
async function startPair() {
  const { url } = await startRedis();
  const client = new Redis(url, { lazyConnect: true });
  const docs = table([1, 2, 3].map((id) => ({ id, open: true })));
  const rootValue = { docs: docs.rows };
  const start = (redis) =>
    setup({
      sdl: `type Query { docs: [Doc] @public, boxes: [Box!] @public
          shelves: [[Doc]] @public, page: Page @public }
        type Page { edges: [Edge] @omitDenied } type Edge { node: Doc }
        type Box { size: Int! @customAccess(check: "sized"), docs: [Doc!]! }
        type Doc @customAccess(check: "open", entity: "Doc") { id: Int }`,
      rootValue,
      entities: { Doc: docs.entity },
      checks: { open: ({ entity }) => entity.open, sized: ({ parent }) => 'size' in parent },
      invalidation: redisInvalidation({ timeout: 20_000, ...redis }),
    });
  const [reader, writer] = [await start({ client }), await start({ url })];
  onTestFinished(async () => {
    await Promise.all([reader.access.close(), writer.access.close()]);
    client.disconnect();
    vi.useRealTimers();
  });
  const ask = async () =>
    (await reader.run('{ docs { id } }', holding())).data.docs.map((doc) => doc?.id ?? null);
  const hitsOfOne = async () => {
    const { hits } = reader.access.stats();
    await ask();
    return reader.access.stats().hits - hits;
  };
  await vi.waitFor(async () => expect(await hitsOfOne()).toBe(3), { timeout: 20_000 });
  return {
    client,
    docs,
    rootValue,
    reader: reader.access,
    writer: writer.access,
    ask,
    run: reader.run,
  };
}

describe.skipIf(!hasRedis)('a cached list, with Redis', () => {
  it('takes one round trip, and none if it has no row', async () => {
    const { client, rootValue, ask } = await startPair();
    const sent = vi.spyOn(client, 'sendCommand');
    expect(await ask()).toEqual([1, 2, 3]);
    rootValue.docs = [null];
    expect(await ask()).toEqual([null]);
    expect(sent).toHaveBeenCalledOnce();
  });

  const MEANWHILE = {
    'another process invalidates a row': ({ writer }) => writer.invalidate(['Doc:2']),
    'this process invalidates a row': ({ reader }) => reader.invalidate(['Doc:2']),
    'the policy is reloaded': ({ reader }) => reader.reload(),
    'its max-age passes': () => vi.setSystemTime(Date.now() + 301_000),
    'the read fails': () => Promise.reject(new Error('Broken.')),
  };

  it.each(Object.keys(MEANWHILE))('is not trusted if, during the round trip, %s', async (name) => {
    const pair = await startPair();
    const { client, docs, ask } = pair;
    const send = client.eval.bind(client);
    vi.spyOn(client, 'eval').mockImplementationOnce(async (...args) => {
      await new Promise(setImmediate);
      docs.rows[1].open = false;
      await MEANWHILE[name](pair);
      return send(...args);
    });
    expect(await ask()).toEqual([1, null, 3]);
  });

  it('leaves no rejection of a later row unhandled while it waits', async () => {
    const { docs, rootValue, ask } = await startPair();
    rootValue.docs = () => [docs.rows[0], Promise.reject(new Error('Broken.'))];
    expect(await ask()).toEqual([1, null]);
  });

  it('nor of a row in a later inner list', async () => {
    const { docs, rootValue, run } = await startPair();
    rootValue.shelves = () => [[docs.rows[0]], [Promise.reject(new Error('Broken.'))]];
    expect(await run('{ shelves { id } }', holding())).toEqual({
      data: { shelves: [[{ id: 1 }], [null]] },
      errors: ['Broken. shelves.1.0'],
    });
  });

  it("nor of a later edge's node", async () => {
    const { docs, rootValue, run } = await startPair();
    rootValue.page = () => ({
      edges: [{ node: docs.rows[0] }, { node: Promise.reject(new Error('Broken.')) }],
    });
    expect(await run('{ page { edges { node { id } } } }', holding())).toEqual({
      data: { page: { edges: [{ node: { id: 1 } }, { node: null }] } },
      errors: ['Broken. page.edges.1.node'],
    });
  });

  it('is not abandoned, while it waits, for a denial in a later item', async () => {
    const { docs, rootValue, writer, run } = await startPair();
    docs.rows[0].open = false;
    await writer.invalidate(['Doc:1']);
    rootValue.boxes = [{ size: 1, docs: docs.rows }, { docs: [] }];
    const { data } = await run('{ boxes { size docs { id } } }', holding());
    expect(data).toEqual({ boxes: null });
    // A rejection that nobody handles would come once the row is loaded, and fail the run.
    await vi.waitFor(() => expect(docs.batches.at(-1)).toEqual(['1']));
  });
});
