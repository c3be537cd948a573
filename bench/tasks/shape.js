import assert from 'node:assert/strict';
import { makeExecutableSchema } from '@graphql-tools/schema';
import { createYoga } from 'graphql-yoga';
import { CHECKS, CONDITIONS, SHAPES } from '../shapes.js';
import { createWorld, FIELDS, permissionOf } from '../workloads.js';
import { post } from './request.js';

/** Loaded only by the process that uses it, since a larger heap is slower to collect. */
async function guardOf(world, { options, condition }) {
  const { accessTypeDefs, createAccess } = await import('../../dist/esm/index.js');
  const { useAccess } = await import('../../dist/esm/yoga/index.js');
  const entity = { load: world.loadRows, maxAge: 3600 };
  const loads = { count: 0 };
  const load = (ids) => (loads.count++, world.loadRows(ids));
  const access = await createAccess({
    permissions: Object.fromEntries(FIELDS.map((field) => [permissionOf(field), field])),
    roles: [{ id: 'member', permissions: world.granted }],
    entities: condition
      ? { Row: { ...entity, load, properties: { ownerId: 'string' } } }
      : { Org: entity, Team: entity, Row: entity },
    checks: condition ? { [condition]: { where: CONDITIONS[condition] } } : CHECKS,
  });
  const account = async ({ user }) => user;
  return { access, accessTypeDefs, loads, plugin: useAccess(access, { account, ...options }) };
}

/** One whole request of a shape, guarded or not, whose answers are checked first. */
export default async function shape({ name, isGuarded }) {
  const { sdl, query, root, answer, unguardedResolvers, ...rest } = SHAPES[name];
  const { errors: denials = 0, secret = 'of row', condition, isPrimed, contextOf } = rest;
  const world = createWorld({ rows: 1000 });
  const [[field, value]] = Object.entries(root(world.rows));
  globalThis.gc();
  const guard = isGuarded ? await guardOf(world, rest) : undefined;
  const prime = async (_root, _args, context, info) =>
    (await guard.access.scope(context, info)).prime('Row', value);
  const resolve = guard && isPrimed ? prime : () => value;
  const yoga = createYoga({
    schema: makeExecutableSchema({
      typeDefs: guard ? [guard.accessTypeDefs, sdl((rule) => rule)] : sdl(() => ''),
      resolvers: { Query: { [field]: resolve }, ...(!guard && unguardedResolvers) },
    }),
    plugins: guard ? [guard.plugin] : [],
    context: contextOf?.(world.context) ?? world.context,
    logging: false,
  });

  const body = JSON.stringify({ query });
  for (const pass of ['cold', 'warm']) {
    const { data, errors = [] } = JSON.parse(await post(yoga, {}, body));
    assert.deepEqual(data, answer(world.rows, isGuarded), `${name} is wrong when ${pass}`);
    assert.equal(errors.length, isGuarded ? denials : 0);
  }
  const toStranger = await post(yoga, { 'x-stranger': '1' }, body);
  assert.equal(toStranger.includes(secret), !isGuarded, `${name} guards nothing`);

  const run = () => post(yoga, {}, body);
  if (!guard || !condition) return { yoga, run };
  // Only the very first request may load, and only if it primes nothing.
  const assertLoads = () =>
    assert.equal(guard.loads.count, isPrimed ? 0 : 1, `${name} loads wrongly`);
  assertLoads();
  return { yoga, run: () => run().then(assertLoads) };
}
