import assert from 'node:assert/strict';
import autocannon from 'autocannon';
import { compare, summarize, timeRound } from './compare.js';
import {
  comparePages,
  compareShares,
  compareTaskPage,
  compareTreePage,
} from './pages/comparePages.js';
import { SHAPES } from './shapes.js';
import { startRedis } from './startRedis.js';
import { startWorker } from './startWorker.js';
import { QUERY, WORKLOADS } from './workloads.js';

export const PLANS = {
  full: { rounds: 3, turns: 5, sliceMs: 25, warmUp: { ms: 1000 }, scale: 1 },
  quick: { sets: 1, rounds: 1, turns: 1, sliceMs: 1, warmUp: { ms: 1 }, scale: 0.01 },
};

/** Sets of fresh processes in a full run. */
const SETS = 6;

/**
 * How many times as long as usual a round is. A single row meets a full collection once a second, a
 * cold request takes a whole turn, and a round trip's time varies.
 */
const LONGER = { small: 6, cold: 3, redis: 2 };

/**
 * By count, so that each process is as far along in optimizing. Slow contenders stop early. The
 * shorter the request, the more it matters that V8 has compiled the code that runs once in each.
 */
function warmUpOf({ rows, isCold }) {
  if (rows === 1) return { count: 12_000, seconds: 8 };
  return rows < 1000 && !isCold ? { count: 3000, seconds: 6 } : { count: 120, seconds: 2 };
}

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
  const { count, seconds } = warmUpOf(workload);
  const warmUp = { count: Math.ceil(count * plan.scale), ms: plan.warmUp.ms * seconds };
  const counts = { sets: SETS, ...plan, turns: plan.turns * (LONGER[name] ?? 1), warmUp };
  return compare('request', entries, counts).finally(() => redis?.stop());
}

export function measureShape(name, plan) {
  const entries = {
    unguarded: { name, isGuarded: false },
    noise: { name, isGuarded: false },
    fieldgate: { name, isGuarded: true },
  };
  const warmUp = { count: Math.ceil(200 * plan.scale), ms: plan.warmUp.ms * 3 };
  const sets = SHAPES[name].condition || SHAPES[name].hasGroups ? SETS / 2 : SETS;
  return compare('shape', entries, { sets, ...plan, warmUp });
}

export const measurePages = (plan) => comparePages({ sets: SETS / 2, ...plan });

export const measureTaskPage = (plan) => compareTaskPage({ sets: SETS / 2, ...plan });

export const measureTreePage = (plan) => compareTreePage({ sets: SETS / 2, ...plan });

export const measureShares = (plan) => compareShares({ sets: SETS / 2, ...plan });

/** Rows in a deep tree: the batches of a cold request, and the time of a warm one. */
export async function measureTreeGuard(plan) {
  const entry = (isGuarded) => ({ isGuarded });
  const entries = { unguarded: entry(false), noise: entry(false), fieldgate: entry(true) };
  const warmUp = { count: Math.ceil(200 * plan.scale), ms: plan.warmUp.ms * 3 };
  let batches;
  const inspect = ({ fieldgate }) => (batches = fieldgate);
  const times = await compare('treeGuard', entries, { sets: SETS / 2, ...plan, warmUp, inspect });
  return { batches, ...times };
}

async function batchesOf(task, params) {
  const worker = await startWorker(task, params);
  const sizes = await worker.call('findings');
  worker.stop();
  for (const [entity, { length }] of Object.entries(sizes))
    assert.equal(length, 1, `${entity} was loaded in ${length} batches.`);
  return sizes;
}

/** The sizes of the batches that a cold rule loads, for each entity that it goes through. */
export const measureBatches = async () => ({
  Condition: await batchesOf('batches'),
  'Permission in a group': await batchesOf('shape', { name: 'member', isGuarded: true }),
});

/** What a caller's memberships cost an operation that has a group rule, and one that has none. */
export async function measureMemberships(given) {
  const plan = { sets: SETS / 2, ...given };
  async function grow(field, few, units) {
    const entries = { few: { field, count: few }, many: { field, count: 10_000 } };
    const result = await compare('memberships', entries, plan);
    const [median, low, high] = ['median', 'low', 'high'].map((key) => result.many[key] / units);
    return { median, low, high, fewMs: result.few.ms, manyMs: result.many.ms };
  }
  return {
    'A group rule, per membership: 1,000 to 10,000': await grow('inGroup', 1000, 10),
    'No group rule, per operation: none to 10,000': await grow('siteWide', 0, 1),
  };
}

/** The functions that one cold request runs, by file. */
export async function measureFunctions() {
  const worker = await startWorker('functions');
  return worker.call('findings').finally(worker.stop);
}

/** Guarding a schema of 1,000 fields, against building it. */
export function measureStartUp(plan) {
  const fields = Math.max(10, 1000 * plan.scale);
  const entries = { build: { step: 'build', fields }, fieldgate: { step: 'protect', fields } };
  return compare('startUp', entries, { sets: SETS / 2, ...plan, sliceMs: plan.sliceMs * 4 });
}

export function measureSubscribers(plan) {
  const count = 10_000 * plan.scale;
  const entries = { unguarded: { isGuarded: false, count }, fieldgate: { isGuarded: true, count } };
  return compare('subscribers', entries, {
    sets: SETS / 2,
    ...plan,
    turns: Math.min(plan.turns, 2),
  });
}

/** Who of 10,000 users may edit one row: against CASL, and against a tenth of the users. */
export async function measureWhoCan(plan) {
  const count = 10_000 * plan.scale;
  const entry = (contender, count) => ({ contender, count, heapMb: 256 });
  const entries = {
    few: entry('fieldgate', count / 10),
    fieldgate: entry('fieldgate', count),
    casl: entry('casl', count),
  };
  let findings;
  function inspect({ fieldgate, casl }) {
    assert.deepEqual(fieldgate.ids, casl.ids, 'whoCan and CASL pick different users.');
    findings = fieldgate;
  }
  const counts = { sets: SETS / 2, ...plan, sliceMs: plan.sliceMs * 4, inspect };
  const { few, fieldgate, casl } = await compare('whoCan', entries, counts);
  const [median, low, high] = ['median', 'low', 'high'].map((key) => fieldgate[key] / 10);
  return { count, few, fieldgate, casl, growth: { median, low, high }, ...findings };
}

/** Each row is the cost at ten times the size over the cost at the usual size, per unit of work. */
export async function measureGrowth(given) {
  const plan = { sets: SETS / 2, ...given };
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
export async function measureHttp({ sets = SETS / 2, rounds, turns, scale }) {
  const load = async (url, amount) => {
    const runs = Math.max(100, amount * scale);
    const began = performance.now();
    const { errors, mismatches, non2xx } = await autocannon({
      url,
      connections: 50,
      amount: runs,
      sampleInt: 5,
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ query: QUERY }),
      verifyBody: (body) => body.startsWith('{"data"'),
    });
    assert.equal(errors + mismatches + non2xx, 0, 'Requests failed.');
    return { ms: performance.now() - began, runs };
  };
  const [ratios, heaps] = [[], []];
  for (let set = 0; set < sets; set++) {
    const workers = await Promise.all(
      ['unguarded', 'fieldgate'].map((contender) =>
        startWorker('request', { ...WORKLOADS.small, contender }),
      ),
    );
    const urls = await Promise.all(workers.map((worker) => worker.call('listen')));
    const take = (amount) => (worker) =>
      worker.inTurn(() => load(urls[workers.indexOf(worker)], amount));
    for (const worker of workers) worker.takeTurns();
    await timeRound(workers, set, 1, take(10_000));
    const before = await Promise.all(workers.map((worker) => worker.call('heap')));
    for (let round = 0; round < rounds; round++) {
      const [unguarded, fieldgate] = await timeRound(workers, set, turns * 2, take(1000));
      ratios.push(unguarded / fieldgate);
    }
    heaps.push([before[1], await workers[1].call('heap')]);
    for (const worker of workers) worker.stop();
  }
  return { throughput: summarize(ratios), heap: heaps.at(-1) };
}

/** What a new permission set costs under `hideDenied`, and the heap as such sets add up. */
export async function measureHidden(plan) {
  const entries = { known: { isNew: false }, unseen: { isNew: true } };
  const times = await compare('hidden', entries, { sets: SETS / 2, ...plan });
  const worker = await startWorker('hidden', entries.unseen);
  const count = Math.ceil(250 * plan.scale);
  const heaps = [[0, await worker.call('heap')]];
  for (let step = 1; step <= 4; step++) {
    await worker.call('time', { count });
    heaps.push([step * count, await worker.call('heap')]);
  }
  worker.stop();
  return { ...times, heaps };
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
