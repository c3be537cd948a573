import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { expect } from 'vitest';
import { DOC_IDS, evaluate, FOLDER_IDS, NOTE_MAX_AGE, opensAlone } from './application.js';

const USERS = [
  { id: 'ann', roles: [] },
  { id: 'bo', roles: [] },
  { id: 'ed', roles: ['editor'] },
];
const userId = fc.constantFrom('ann', 'bo', 'ed');
const teamId = fc.constantFrom('a', 'b');
const orMissing = (row) => fc.option(row, { freq: 6 });
const doc = fc.record({ isPublic: fc.constantFrom(false, false, true), owner: userId, teamId });
const team = fc.record({ member: userId });
const folderId = fc.constantFrom(...FOLDER_IDS);
const folder = fc.record({
  parentId: orMissing(folderId),
  owner: userId,
  isBinned: fc.constantFrom(false, false, false, false, true),
});
const write = (type, id, row) =>
  fc.record({ kind: fc.constant('write'), type: fc.constant(type), id, row: orMissing(row) });

const user = fc.constantFrom(...USERS);
const way = fc.constantFrom('query', 'query', 'preloaded', 'preloaded', 'assert', 'why', 'whoCan');
const docId = fc.constantFrom(...DOC_IDS);

const action = fc.oneof(
  {
    weight: 56,
    arbitrary: fc.record({ kind: fc.constant('read'), user, way }),
  },
  {
    weight: 24,
    arbitrary: fc.record({
      kind: fc.constant('readFolders'),
      user,
      way: fc.constantFrom('byRole', 'byCheck', 'byOwner'),
    }),
  },
  { weight: 3, arbitrary: write('Folder', folderId, folder) },
  { weight: 3, arbitrary: write('Doc', docId, doc) },
  {
    weight: 1,
    arbitrary: fc.record({
      kind: fc.constant('writeEach'),
      user,
      ids: fc.subarray(DOC_IDS, { minLength: 1 }),
      row: orMissing(doc),
    }),
  },
  {
    weight: 2,
    arbitrary: fc.record({
      kind: fc.constant('transact'),
      field: fc.constantFrom('transact', 'transactByHand'),
      user,
      id: docId,
      row: orMissing(doc),
      commits: fc.constantFrom(false, false, true),
    }),
  },
  { weight: 2, arbitrary: write('Team', teamId, team) },
  {
    weight: 1,
    arbitrary: write('Note', fc.constant('lock'), fc.record({ isLocked: fc.boolean() })),
  },
  { weight: 1, arbitrary: fc.record({ kind: fc.constant('policy'), editorsSeeAll: fc.boolean() }) },
  {
    weight: 1,
    arbitrary: fc.record({ kind: fc.constant('clock'), seconds: fc.integer({ min: 1, max: 15 }) }),
  },
);
/** After each action, up to `release` of the waiting loads, checks and invalidations go on. */
const step = fc.record({ action, process: fc.nat(1), release: fc.nat(8) });
const scenario = fc.record({
  docs: fc.array(doc, { minLength: 3, maxLength: 3 }),
  teams: fc.array(team, { minLength: 2, maxLength: 2 }),
  folders: fc.array(folder, { minLength: 3, maxLength: 3 }),
  steps: fc.array(step, { minLength: 80, maxLength: 160 }),
});

/**
 * Every value that each row, and the policy, has had. An operation may see any value that was not
 * yet retired when it began: one is retired when the invalidation of its successor has returned.
 */
class History {
  #versions = new Map();
  tick = 0;

  of(key) {
    if (!this.#versions.has(key)) this.#versions.set(key, [{ value: null }]);
    return this.#versions.get(key);
  }

  /** Returns the versions that this one supersedes. */
  set(key, value) {
    const older = [...this.of(key)];
    this.of(key).push({ value });
    return older;
  }

  retire(versions) {
    for (const version of versions) version.retiredAt ??= ++this.tick;
  }

  visible(key, { tick, time }) {
    return this.of(key)
      .filter(
        ({ retiredAt = Infinity, expiresAt = Infinity }) => retiredAt > tick && expiresAt > time,
      )
      .map(({ value }) => value);
  }

  answers(user, id, start) {
    const each = (key, next) => this.visible(key, start).flatMap(next);
    return each(`Doc:${id}`, (doc) =>
      each(`Team:${doc?.teamId}`, (team) =>
        each('Note:lock', (note) =>
          each('policy', (editorsSeeAll) => evaluate(user, { doc, team, note, editorsSeeAll })),
        ),
      ),
    );
  }

  folderAnswers(user, way, id, start, below = []) {
    if (id === null || below.includes(id)) return [false];
    return this.visible(`Folder:${id}`, start).flatMap((folder) => {
      if (!folder || folder.isBinned) return false;
      return (
        opensAlone(user, way, id, folder) ||
        this.folderAnswers(user, way, folder.parentId, start, [...below, id])
      );
    });
  }
}

async function play({ docs, teams, folders, steps }, scheduler, start, totals) {
  const history = new History();
  docs.forEach((row, index) => history.retire(history.set(`Doc:${DOC_IDS[index]}`, row)));
  teams.forEach((row, index) => history.retire(history.set(`Team:${'ab'[index]}`, row)));
  folders.forEach((row, index) => history.retire(history.set(`Folder:${FOLDER_IDS[index]}`, row)));
  const later = (value) => scheduler.schedule(Promise.resolve(value));
  // What each mutation means to write. It enters the history only if it is committed.
  const changes = [];
  const processes = await start({
    pause: later,
    load: (type, ids, transaction) =>
      later(
        ids.flatMap((id) => {
          const change = changes[transaction];
          const value = change?.ids.includes(id)
            ? change.row
            : history.of(`${type}:${id}`).at(-1).value;
          return value ? { id, ...value } : [];
        }),
      ),
    commit(change, id) {
      const { row, older } = changes[change];
      older.push(...history.set(`Doc:${id}`, row));
    },
  });
  const everywhere = (call) => Promise.all(processes.map(call));
  let time = 1e12;
  await everywhere((each) => each.setTime(time));

  const wrong = [];
  async function mutate(process, user, { ids, row }, fieldFor) {
    const older = [];
    await process.mutate(user, fieldFor(changes.push({ ids, row, older }) - 1));
    history.retire(older);
  }
  async function compare(user, type, ids, read, answersFor) {
    const began = { tick: history.tick, time };
    for (const [index, answer] of (await read()).entries()) {
      const possible = new Set(answersFor(ids[index], began));
      if (!possible.has(answer)) wrong.push(`${user.id} got ${answer} for ${type}:${ids[index]}`);
      totals.answers++;
      if (possible.size === 1) totals.certain++;
    }
  }
  const actions = {
    read: ({ user, way }, process) =>
      compare(
        user,
        'Doc',
        DOC_IDS,
        () => process.read(user, way),
        (id, began) => history.answers(user, id, began),
      ),
    readFolders: ({ user, way }, process) =>
      compare(
        user,
        'Folder',
        FOLDER_IDS,
        () => process.readFolders(user, way),
        (id, began) => history.folderAnswers(user, way, id, began),
      ),
    async write({ type, id, row }, process) {
      const older = history.set(`${type}:${id}`, row);
      if (type === 'Note') {
        for (const version of older) version.expiresAt ??= time + NOTE_MAX_AGE * 1000;
        return;
      }
      await later();
      await process.invalidate([`${type}:${id}`]);
      history.retire(older);
    },
    writeEach: ({ user, ids, row }, process) =>
      mutate(
        process,
        user,
        { ids, row },
        (change) => `writeEach(change: ${change}, ids: [${ids}])`,
      ),
    transact: ({ field, user, id, row, commits }, process) =>
      mutate(
        process,
        user,
        { ids: [id], row },
        (change) => `${field}(change: ${change}, id: ${id}, commits: ${commits})`,
      ),
    async policy({ editorsSeeAll }) {
      const older = history.set('policy', editorsSeeAll);
      await everywhere((each) => each.setPolicy(editorsSeeAll));
      history.retire(older);
    },
  };

  const running = new Set();
  const release = async (count) => {
    for (let left = count; left > 0 && running.size > 0; left--) {
      await (processes[0].settle?.() ?? setImmediate());
      if (scheduler.count() > 0) await scheduler.waitNext(1);
    }
  };
  for (const { action, process, release: count } of steps) {
    if (action.kind === 'clock') {
      await everywhere((each) => each.setTime(time + action.seconds * 1000));
      time += action.seconds * 1000;
    } else {
      const work = actions[action.kind](action, processes[process % processes.length])
        .catch((error) => wrong.push(String(error)))
        .finally(() => running.delete(work));
      running.add(work);
    }
    await release(count);
  }
  await release(Infinity);

  for (const { hits, misses } of await everywhere((each) => each.stats())) {
    totals.hits += hits;
    totals.misses += misses;
  }
  await everywhere((each) => each.close());
  expect(wrong).toEqual([]);
}

/** `start(world)` gives the processes of a fresh application. */
export async function checkModel(start, numRuns) {
  const totals = { hits: 0, misses: 0, answers: 0, certain: 0 };
  await fc.assert(
    fc.asyncProperty(scenario, fc.scheduler(), (input, scheduler) =>
      play(input, scheduler, start, totals),
    ),
    {
      seed: 4,
      numRuns: Math.ceil(numRuns * Number(process.env.PROPERTY_SCALE ?? 1)),
      endOnFailure: true,
    },
  );
  // Neither a cache that keeps nothing nor a model that accepts anything may pass.
  expect(totals.hits / (totals.hits + totals.misses)).toBeGreaterThan(0.5);
  expect(totals.certain / totals.answers).toBeGreaterThan(0.8);
}
