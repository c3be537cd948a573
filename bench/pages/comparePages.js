import assert from 'node:assert/strict';
import { compare } from '../compare.js';
import { startPostgres } from '../startPostgres.js';
import { generateClient } from './generateClient.js';
import { createPosts } from './posts.js';

const SIZES = [100_000, 1_000_000];
const CONTENDERS = { pg: ['fieldgate'], prisma: ['fieldgate', 'casl'] };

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
  const warmUp = { count: Math.ceil(2000 * plan.scale), ms: plan.warmUp.ms * 2.5 };
  const times = await compare('page', entries, { ...plan, warmUp, inspect });
  return { client: params.client, rows: params.rows, queries, ...times };
}

/** A filtered page and its total, for each size of table and each database client. */
export async function comparePages(plan) {
  const server = await startPostgres();
  if (!server) {
    assert.notEqual(process.env.CI, 'true', 'The benchmark needs PostgreSQL.');
    console.error('Skipping the pages, which need PostgreSQL.');
    return undefined;
  }
  try {
    generateClient();
    const results = [];
    for (const size of SIZES) {
      // Any smaller, and the caller has less than a page, and PostgreSQL may do without an index.
      const rows = size * Math.max(plan.scale, 0.1);
      const url = await createPosts(server, rows);
      for (const client of Object.keys(CONTENDERS))
        results.push(await compareOnClient({ client, rows, url }, plan));
    }
    return results;
  } finally {
    server.stop();
  }
}
