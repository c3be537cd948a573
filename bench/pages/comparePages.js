import assert from 'node:assert/strict';
import { compare } from '../compare.js';
import { startPostgres } from '../startPostgres.js';
import { createFolders } from './folders.js';
import { generateClient } from './generateClient.js';
import { createPosts } from './posts.js';
import { createShares } from './shares.js';
import { createTasks } from './tasks.js';

const SIZES = [100_000, 1_000_000];
const CONTENDERS = { pg: ['fieldgate'], prisma: ['fieldgate', 'casl'] };

const warmUpOf = (plan) => ({ count: Math.ceil(2000 * plan.scale), ms: plan.warmUp.ms * 2.5 });

/** `findings` has, for each entry, the indexes that each of its queries searches. */
function assertSameQueries({ hand, ...others }) {
  assert.ok(
    hand.length > 0 && hand.every((indexes) => indexes.length > 0),
    `The queries written by hand search these indexes: ${JSON.stringify(hand)}.`,
  );
  for (const [name, queries] of Object.entries(others)) {
    assert.equal(queries.length, hand.length, `${name} sends ${queries.length} queries.`);
    assert.deepEqual(queries, hand, `${name} searches ${JSON.stringify(queries)}.`);
  }
}

async function compareOnClient(params, plan) {
  const entry = (contender) => ({ ...params, contender });
  const entries = { hand: entry('hand'), noise: entry('hand') };
  for (const contender of CONTENDERS[params.client]) entries[contender] = entry(contender);
  let queries;
  function inspect(findings) {
    assertSameQueries(findings);
    queries = findings.fieldgate;
  }
  const times = await compare('page', entries, { ...plan, warmUp: warmUpOf(plan), inspect });
  return { client: params.client, rows: params.rows, queries, ...times };
}

async function withPostgres(work) {
  const server = await startPostgres();
  if (server) return work(server).finally(server.stop);
  assert.notEqual(process.env.CI, 'true', 'The benchmark needs PostgreSQL.');
  console.error('Skipping the pages, which need PostgreSQL.');
  return undefined;
}

/** Any smaller, and the caller has less than a page, and PostgreSQL may do without an index. */
const scaled = (size, plan) => size * Math.max(plan.scale, 0.1);

/** A filtered page and its total, for each size of table and each database client. */
export const comparePages = (plan) =>
  withPostgres(async (server) => {
    generateClient();
    const results = [];
    for (const size of SIZES) {
      const rows = scaled(size, plan);
      const url = await createPosts(server, rows);
      for (const client of Object.keys(CONTENDERS))
        results.push(await compareOnClient({ client, rows, url }, plan));
    }
    return results;
  });

/** Only the filter reads every table on the way to a group, so the plans may differ. */
const compareInGroups = (task, size, create) => (plan) =>
  withPostgres(async (server) => {
    const rows = scaled(size, plan);
    const url = await create(server, rows);
    const entry = (contender) => ({ contender, rows, url });
    const entries = { hand: entry('hand'), noise: entry('hand'), fieldgate: entry('fieldgate') };
    let queries;
    function inspect(findings) {
      const { length } = findings.fieldgate;
      assert.equal(length, findings.hand.length, `fieldgate sends ${length} queries.`);
      queries = findings;
    }
    const times = await compare(task, entries, { ...plan, warmUp: warmUpOf(plan), inspect });
    return { rows, queries, ...times };
  });

/** The same for a member of 50 projects. */
export const compareTaskPage = compareInGroups('taskPage', 100_000, createTasks);

/** The same for a reader of folders that hold others, 12 deep. */
export const compareTreePage = compareInGroups('treePage', 1_000_000, createFolders);

/** A page of 50 documents with 500 shares each, against the same page with no guard. */
export const compareShares = (plan) =>
  withPostgres(async (server) => {
    const url = await createShares(server);
    const entry = (isGuarded) => ({ isGuarded, url });
    const entries = { unguarded: entry(false), noise: entry(false), fieldgate: entry(true) };
    let loaded;
    const inspect = ({ fieldgate }) => (loaded = fieldgate);
    const times = await compare('shares', entries, { ...plan, warmUp: warmUpOf(plan), inspect });
    return { loaded, ...times };
  });
