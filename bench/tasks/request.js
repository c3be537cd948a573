import assert from 'node:assert/strict';
import { createYoga } from 'graphql-yoga';
import { createWorld, FIELDS, QUERY } from '../workloads.js';

const BODY = JSON.stringify({ query: QUERY });

export async function post(yoga, headers, body = BODY) {
  const response = await yoga.fetch('http://localhost/graphql', {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body,
  });
  return response.text();
}

/** One whole request to a contender's server, whose answers are checked first. */
export default async function request({ contender, ...workload }) {
  const world = createWorld(workload);
  // The rows move to the old heap now, and so lie the same way for every contender.
  globalThis.gc();
  const { default: create } = await import(`../contenders/${contender}.js`);
  const { schema, plugins, before, isUnguarded } = await create(world, workload);
  const yoga = createYoga({ schema, plugins, context: world.context, logging: false });

  const denied = isUnguarded ? [] : (workload.denied ?? []);
  for (const pass of ['cold', 'warm']) {
    const { data, errors } = JSON.parse(await post(yoga));
    assert.deepEqual(
      data.rows.map((row) => FIELDS.map((field) => row[field] ?? null)),
      world.rows.map((row) => FIELDS.map((field) => (denied.includes(field) ? null : row[field]))),
      `${contender} answers wrongly when ${pass}`,
    );
    assert.equal(Boolean(errors), denied.length > 0);
  }
  const toStranger = await post(yoga, { 'x-stranger': '1' });
  assert.equal(toStranger.includes('of row'), Boolean(isUnguarded), `${contender} guards nothing`);

  // It is not timed, so V8 must not be left to optimize it during the requests that are.
  if (before) for (let count = 0; count < 3000; count++) await before();

  return { yoga, before, run: () => post(yoga) };
}
