import assert from 'node:assert/strict';
import { makeExecutableSchema } from '@graphql-tools/schema';
import { createYoga } from 'graphql-yoga';
import { CHECKS, CONDITIONS, SHAPES } from '../shapes.js';
import { tenantsInMemory } from '../tenants.js';
import { createWorld, FIELDS, permissionOf } from '../workloads.js';
import { post } from './request.js';

/** The options of `createAccess`. `sizes` gets the size of each batch that a condition loads. */
function ownedRows(world, condition) {
  const entity = { load: world.loadRows, maxAge: 3600 };
  const sizes = { Row: [] };
  const load = (ids) => (sizes.Row.push(ids.length), world.loadRows(ids));
  const options = {
    permissions: Object.fromEntries(FIELDS.map((field) => [permissionOf(field), field])),
    roles: [{ id: 'member', permissions: world.granted }],
    entities: condition
      ? { Row: { ...entity, load, properties: { ownerId: 'string' } } }
      : { Org: entity, Team: entity, Row: entity },
    checks: condition ? { [condition]: { where: CONDITIONS[condition] } } : CHECKS,
  };
  return { sizes, options };
}

/** Loaded only by the process that uses it, since a larger heap is slower to collect. */
async function guardOf(world, { options, condition, hasGroups }) {
  const { accessTypeDefs, createAccess } = await import('../../dist/esm/index.js');
  const { useAccess } = await import('../../dist/esm/yoga/index.js');
  const { sizes, options: config } = hasGroups ? tenantsInMemory() : ownedRows(world, condition);
  const access = await createAccess(config);
  const account = async ({ user }) => user;
  return { access, accessTypeDefs, sizes, plugin: useAccess(access, { account, ...options }) };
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
  const findings = structuredClone(guard?.sizes);
  const toStranger = await post(yoga, { 'x-stranger': '1' }, body);
  assert.equal(toStranger.includes(secret), !isGuarded, `${name} guards nothing`);

  const run = () => post(yoga, {}, body);
  if (!guard || !(condition || rest.hasGroups)) return { yoga, run };
  // Of the caller's requests only the very first may load, and only if it primes nothing.
  for (const [entity, { length }] of Object.entries(findings))
    assert.equal(length, isPrimed ? 0 : 1, `${name} loads ${entity} in ${length} batches.`);
  // The stranger's rule goes on to organisations that the member's had no need of.
  const countLoads = () => Object.values(guard.sizes).reduce((sum, { length }) => sum + length, 0);
  const loads = countLoads();
  const assertWarm = () => assert.equal(countLoads(), loads, `${name} loads when warm`);
  return { yoga, run: () => run().then(assertWarm), findings };
}
