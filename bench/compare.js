import { startWorker } from './startWorker.js';

export function summarize(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const at = (share) => sorted[Math.round(share * (sorted.length - 1))];
  return { median: at(0.5), low: at(0.25), high: at(0.75) };
}

/**
 * The mean time of a run for each of `takers`, over several turns in changing order. Short turns let
 * all meet the same changes in the machine's speed. Adding them up evens out the collections, of which
 * one turn meets one or two, or none.
 */
export async function timeRound(takers, firstTurn, turns, take) {
  const totals = takers.map(() => ({ ms: 0, runs: 0 }));
  for (let turn = firstTurn; turn < firstTurn + turns; turn++) {
    for (const offset of takers.keys()) {
      const place = turn % 2 ? takers.length - 1 - offset : offset;
      const index = (place + Math.floor(turn / 2)) % takers.length;
      const { ms, runs } = await take(takers[index]);
      totals[index].ms += ms;
      totals[index].runs += runs;
    }
  }
  return totals.map(({ ms, runs }) => ms / runs);
}

/**
 * Times each entry against the first, one process each, taking turns. The same code runs a few per
 * cent faster in one process than in another, so this is done over several sets of fresh processes.
 * An entry marked `isPeer` is only in the first two sets. `inspect` gets each entry's findings before
 * any is timed.
 */
export async function compare(task, entries, { sets, rounds, turns, warmUp, sliceMs, inspect }) {
  const samples = Object.fromEntries(
    Object.keys(entries).map((name) => [name, { ratios: [], times: [], fieldgate: [] }]),
  );
  for (let set = 0; set < sets; set++) {
    const present = Object.keys(entries).filter((name) => set < 2 || !entries[name].isPeer);
    // No entry is always the first to start, or warms up beside the same other one.
    const names = present.map((_, index) => present[(index + set) % present.length]);
    const workers = await Promise.all(names.map((name) => startWorker(task, entries[name])));
    if (inspect) {
      const findings = await Promise.all(workers.map((worker) => worker.call('findings')));
      inspect(Object.fromEntries(names.map((name, index) => [name, findings[index]])));
    }
    for (let index = 0; index < workers.length; index += 2) {
      await Promise.all(
        workers.slice(index, index + 2).map((worker) => worker.call('time', warmUp)),
      );
    }
    for (const worker of workers) worker.takeTurns();
    const take = (worker) => worker.call('time', { ms: sliceMs });
    // Not counted: those that warmed up first have waited long, and are slow to start again.
    await timeRound(workers, 0, Math.min(turns, 4), take);
    for (let round = 0; round < rounds; round++) {
      const times = await timeRound(workers, round * turns, turns, take);
      const timeOf = (name) => times[names.indexOf(name)];
      for (const name of names) {
        samples[name].ratios.push(timeOf(name) / timeOf(present[0]));
        samples[name].fieldgate.push(timeOf('fieldgate') / timeOf(name));
        samples[name].times.push(timeOf(name));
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
