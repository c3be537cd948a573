import { fork, spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';

/** A process that has prepared one task. */
export async function startWorker(task, params) {
  const child = fork(new URL('worker.js', import.meta.url), {
    env: { ...process.env, NODE_ENV: 'production' },
    // A process must pay for its own collections in its own turn, not in the next one's.
    execArgv: ['--expose-gc', '--single-threaded-gc'],
  });
  const call = (...message) =>
    new Promise((resolve, reject) => {
      const onExit = () => reject(new Error(`${task} failed with ${JSON.stringify(params)}`));
      child.once('exit', onExit).once('message', ({ value }) => {
        child.off('exit', onExit);
        resolve(value);
      });
      child.send(message);
    });
  await call('prepare', task, params);
  // Two virtual cores can differ in speed by half. Without `taskset`, the figures are only noisier.
  const pin = () =>
    spawnSync('taskset', ['-a', '-c', '-p', `${availableParallelism() - 1}`, `${child.pid}`]);
  return { call, pin, stop: () => child.kill() };
}

export function summarize(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const at = (share) => sorted[Math.round(share * (sorted.length - 1))];
  return { median: at(0.5), low: at(0.25), high: at(0.75) };
}

/**
 * Times each entry against the first, one process each, taking turns. The same code runs a few per
 * cent faster in one process than in another, so this is done over several sets of fresh processes.
 * An entry marked `isPeer` is only in every eighth set.
 */
export async function compare(task, entries, { sets, rounds, warmUp, sliceMs }) {
  const samples = Object.fromEntries(
    Object.keys(entries).map((name) => [name, { ratios: [], times: [], fieldgate: [] }]),
  );
  for (let set = 0; set < sets; set++) {
    const names = Object.keys(entries).filter((name) => set % 8 === 0 || !entries[name].isPeer);
    const workers = await Promise.all(names.map((name) => startWorker(task, entries[name])));
    for (let index = 0; index < workers.length; index += 2) {
      await Promise.all(
        workers.slice(index, index + 2).map((worker) => worker.call('time', warmUp)),
      );
    }
    for (const worker of workers) worker.pin();
    for (let round = 0; round < rounds; round++) {
      const times = [];
      for (const offset of names.keys()) {
        const index = (round + (round % 2 ? names.length - 1 - offset : offset)) % names.length;
        times[index] = await workers[index].call('time', { ms: sliceMs });
      }
      for (const [index, name] of names.entries()) {
        samples[name].ratios.push(times[index] / times[0]);
        samples[name].fieldgate.push(times[names.indexOf('fieldgate')] / times[index]);
        samples[name].times.push(times[index]);
      }
    }
    for (const worker of workers) worker.stop();
  }
  return Object.fromEntries(
    Object.entries(samples).map(([name, { ratios, times, fieldgate }]) => [
      name,
      { ...summarize(ratios), ms: summarize(times).median, fieldgateOver: summarize(fieldgate) },
    ]),
  );
}
