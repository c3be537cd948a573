import assert from 'node:assert/strict';
import { createYoga } from 'graphql-yoga';
import pg from 'pg';
import { explainQueries } from '../pages/explainQueries.js';
import { OWNERS, pageOf } from '../pages/posts.js';
import { post } from './request.js';

const FIRST = 20;
const BODY = JSON.stringify({
  query: `{ posts(first: ${FIRST}) { total nodes { id title body } } }`,
});
const ME = { id: 7, roles: [] };
const STRANGER = { id: OWNERS, roles: [] };
const AS_STRANGER = { 'x-stranger': '1' };

/** One whole request for a page of the caller's posts, whose answers are checked first. */
export default async function page({ contender, client, rows, url }) {
  // The connection must outlast the wait for a turn.
  const pool = new pg.Pool({ connectionString: url, max: 1, idleTimeoutMillis: 0 });
  const { default: create } = await import(`../pages/contenders/${contender}.js`);
  const { schema, plugins, isGuarded = false } = await create(client, pool);
  const context = ({ request }) => ({ user: request.headers.has('x-stranger') ? STRANGER : ME });
  const yoga = createYoga({ schema, plugins, context, logging: false });
  const run = () => post(yoga, {}, BODY);

  const posts = pageOf(ME.id, rows, FIRST);
  for (const pass of ['cold', 'warm'])
    assert.deepEqual(
      JSON.parse(await run()),
      { data: { posts } },
      `${contender} is wrong when ${pass}`,
    );
  assert.deepEqual(
    JSON.parse(await post(yoga, AS_STRANGER, BODY)),
    { data: { posts: { total: 0, nodes: [] } } },
    `${contender} filters nothing`,
  );
  const [{ id, title }] = posts.nodes;
  const unfiltered = JSON.stringify({ query: `{ post(id: ${id}) { title } }` });
  assert.ok((await post(yoga, {}, unfiltered)).includes(title), `${contender} denies the owner`);
  const toStranger = await post(yoga, AS_STRANGER, unfiltered);
  assert.equal(toStranger.includes(title), !isGuarded, `${contender} guards nothing`);

  return { yoga, run, findings: await explainQueries(pool, run) };
}
