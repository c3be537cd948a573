import assert from 'node:assert/strict';
import autocannon from 'autocannon';
import { compare, startWorker, summarize } from './compare.js';
import { startRedis } from './startRedis.js';
import { QUERY, WORKLOADS } from './workloads.js';

export const PLANS = {
  full: { sets: 24, rounds: 6, sliceMs: 50, warmUp: { ms: 1000 }, scale: 1 },
  quick: { sets: 1, rounds: 1, sliceMs: 1, warmUp: { ms: 1 }, scale: 0.01 },
};

/** For a single row, which takes long to warm up, and varies more by round than by process. */
const fewerLongerSets = (plan) => ({
  ...plan,
  sets: Math.ceil(plan.sets / 3),
  rounds: plan.sets > 1 ? plan.rounds * 10 : plan.rounds,
});

export async function measureWorkload(name, plan, withPeers) {
  const redis = name === 'redis' ? await startRedis() : undefined;
  if (name === 'redis' && !redis) {
    assert.notEqual(process.env.CI, 'true', 'The benchmark needs redis-server.');
    console.error('Skipping the workload that needs redis-server.');
    return undefined;
  }
  const workload = { ...WORKLOADS[name], redisUrl: redis?.url };
  const entry = (contender, isPeer) => ({ ...workload, contender, isPeer });
  const entries = {
    unguarded: entry('unguarded'),
    noise: entry('unguarded'),
    fieldgate: entry('fieldgate'),
  };
  const peers = ['hand', 'shield', 'pothos', ...(workload.rule === 'field' ? ['genericAuth'] : [])];
  if (redis) entries.roundTrip = entry('roundTrip');
  else if (withPeers) for (const peer of peers) entries[peer] = entry(peer, true);
  // Its target is set by the best peer, which therefore needs as many samples.
  if (name === 'cold') entries.pothos = entry('pothos');
  // By count, so that each process is as far along in optimizing. Slow contenders stop early.
  const count = Math.min(12_000, 120_000 / workload.rows) * plan.scale;
  const warmUp = { count: Math.ceil(count), ms: plan.warmUp.ms * (workload.rows === 1 ? 8 : 2) };
  // A cold request takes half a usual slice, and only some of them meet a collection.
  const sliceMs = plan.sliceMs * (workload.isCold ? 2 : 1);
  const counts = workload.rows === 1 ? fewerLongerSets(plan) : plan;
  return compare('request', entries, { ...counts, warmUp, sliceMs }).finally(() => redis?.stop());
}

/** Each row is the cost at ten times the size over the cost at the usual size, per unit of work. */
export async function measureGrowth(fullPlan) {
  const plan = { ...fullPlan, sets: Math.ceil(fullPlan.sets / 6) };
  const sized = (size) => Math.max(10, size * plan.scale);
  const grow = async (task, usual, large, units = 1, sliceMs = plan.sliceMs) => {
    const result = await compare(task, { usual, large }, { ...plan, sliceMs });
    const [median, low, high] = ['median', 'low', 'high'].map((key) => result.large[key] / units);
    return { median, low, high, usualMs: result.usual.ms, largeMs: result.large.ms };
  };
  const rows = (rule, contender) =>
    grow(
      'request',
      { rule, contender, rows: sized(1000) },
      { rule, contender, rows: sized(1000) * 10 },
      10,
      plan.sliceMs * 2,
    );
  const startUp = (step) =>
    grow(
      'startUp',
      { step, fields: sized(1000) },
      { step, fields: sized(1000) * 10 },
      10,
      plan.sliceMs * 2,
    );
  return {
    'Per row, 1,000 to 10,000 rows: unguarded': await rows('field', 'unguarded'),
    'Per row: fields': await rows('field', 'fieldgate'),
    'Per row: owner': await rows('owner', 'fieldgate'),
    '500 permissions and 20 roles, to 5,000 and 200': await grow(
      'policySize',
      { permissions: 500, roles: 20 },
      { permissions: 5000, roles: 200 },
    ),
    'Start-up per field, 1,000 to 10,000: `makeExecutableSchema`': await startUp('build'),
    'Start-up per field: `protectSchema`': await startUp('protect'),
    'Invalidating a tag, 10,000 to 100,000 decisions': await grow(
      'invalidate',
      { decisions: sized(10_000) },
      { decisions: sized(100_000) },
    ),
  };
}

/** The small workload over loopback. Throughput is Fieldgate's over unguarded's. */
export async function measureHttp({ sets, rounds, scale }) {
  const load = async (url, amount) => {
    const began = performance.now();
    const { errors, non2xx } = await autocannon({
      url,
      connections: 50,
      amount: Math.max(100, amount * scale),
      sampleInt: 5,
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ query: QUERY }),
      verifyBody: (body) => body.startsWith('{"data"'),
    }).then((result) => ({ ...result, errors: result.errors + result.mismatches }));
    assert.equal(errors + non2xx, 0, 'Requests failed.');
    return performance.now() - began;
  };
  const [ratios, heaps] = [[], []];
  for (let set = 0; set < sets / 4; set++) {
    const workers = await Promise.all(
      ['unguarded', 'fieldgate'].map((contender) =>
        startWorker('request', { ...WORKLOADS.small, contender }),
      ),
    );
    const urls = await Promise.all(workers.map((worker) => worker.call('listen')));
    for (const worker of workers) worker.pin();
    for (const url of urls) await load(url, 10_000);
    const before = await Promise.all(workers.map((worker) => worker.call('heap')));
    for (let round = 0; round < rounds * 2; round++) {
      const times = [];
      for (const index of round % 2 ? [1, 0] : [0, 1]) times[index] = await load(urls[index], 2500);
      ratios.push(times[0] / times[1]);
    }
    heaps.push([before[1], await workers[1].call('heap')]);
    for (const worker of workers) worker.stop();
  }
  return { throughput: summarize(ratios), heap: heaps.at(-1) };
}

/** The heap after each fifth of a million operations. */
export async function measureMemory({ scale }) {
  const worker = await startWorker('memory');
  const heaps = [[0, await worker.call('heap')]];
  for (let fifth = 1; fifth <= 5; fifth++) {
    await worker.call('time', { count: 200_000 * scale });
    heaps.push([fifth * 200_000 * scale, await worker.call('heap')]);
  }
  worker.stop();
  return heaps;
}
