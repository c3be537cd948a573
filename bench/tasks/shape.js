import assert from 'node:assert/strict';
import { makeExecutableSchema } from '@graphql-tools/schema';
import { createYoga } from 'graphql-yoga';
import { CHECKS, SHAPES } from '../shapes.js';
import { createWorld, FIELDS, permissionOf } from '../workloads.js';
import { post } from './request.js';

/** Loaded only by the process that uses it, since a larger heap is slower to collect. */
async function guardOf(world, options) {
  const { accessTypeDefs, createAccess } = await import('../../dist/esm/index.js');
  const { useAccess } = await import('../../dist/esm/yoga/index.js');
  const entity = { load: world.loadRows, maxAge: 3600 };
  const access = await createAccess({
    permissions: Object.fromEntries(FIELDS.map((field) => [permissionOf(field), field])),
    roles: [{ id: 'member', permissions: world.granted }],
    entities: { Org: entity, Team: entity, Row: entity },
    checks: CHECKS,
  });
  const account = async ({ user }) => user;
  return { accessTypeDefs, plugin: useAccess(access, { account, ...options }) };
}

/** One whole request of a shape, guarded or not, whose answers are checked first. */
export default async function shape({ name, isGuarded }) {
  const { sdl, query, root, answer, unguardedResolvers, options, ...rest } = SHAPES[name];
  const { errors: denials = 0, secret = 'of row' } = rest;
  const world = createWorld({ rows: 1000 });
  const [[field, value]] = Object.entries(root(world.rows));
  globalThis.gc();
  const guard = isGuarded ? await guardOf(world, options) : undefined;
  const yoga = createYoga({
    schema: makeExecutableSchema({
      typeDefs: guard ? [guard.accessTypeDefs, sdl((rule) => rule)] : sdl(() => ''),
      resolvers: { Query: { [field]: () => value }, ...(!guard && unguardedResolvers) },
    }),
    plugins: guard ? [guard.plugin] : [],
    context: world.context,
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

  return { yoga, run: () => post(yoga, {}, body) };
}
