import { expect, it } from 'vitest';
import { checkModel } from '../cache/model/checkModel.js';
import { hasRedis, startRedis } from '../fixtures/redis.js';
import { startProcess } from '../fixtures/rpc.js';
import { startExample } from '../fixtures/startExample.js';

it.skipIf(!hasRedis)('gives no stale answer in either of two processes', async () => {
  const { url } = await startRedis();
  const world = {};
  const processes = [1, 2].map(() => startProcess('test/cache/model/worker.ts', world).remote);
  let run = 0;
  await checkModel(async (current) => {
    Object.assign(world, current);
    const redis = { url, prefix: `run ${++run}:`, timeout: 10_000 };
    await Promise.all(processes.map((each) => each.start(redis)));
    return processes;
  }, 25);
});

it.skipIf(!hasRedis)('is used by the example if REDIS_URL is set', async () => {
  const redis = await startRedis();
  const { ask, tokens } = await startExample({ REDIS_URL: redis.url });
  await ask('mutation { flagTask(id: 2, flags: 3) { id } }', tokens.admin);
  const log = await redis.command('XRANGE', 'fieldgate-example:invalidations', '-', '+');
  expect(String(log)).toContain('["Task:2"]');
});
