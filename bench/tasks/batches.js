import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { makeExecutableSchema } from '@graphql-tools/schema';
import { createYoga } from 'graphql-yoga';
import { accessTypeDefs, createAccess } from '../../dist/esm/index.js';
import { useAccess } from '../../dist/esm/yoga/index.js';
import { createWorld, FIELDS, sdl } from '../workloads.js';
import { post } from './request.js';

const tableOf = (length, rest) => Array.from({ length }, (_, n) => ({ id: `${n}`, ...rest(n) }));

/** One cold request under a condition through two relations. Finds the size of each batch loaded. */
export default async function batches() {
  const world = createWorld({ rows: 1000 });
  const tables = {
    Row: tableOf(1000, (n) => ({ teamId: `${n % 100}` })),
    Team: tableOf(100, (n) => ({ orgId: `${n % 10}` })),
    Org: tableOf(10, () => ({ ownerId: 'me' })),
  };
  const sizes = { Row: [], Team: [], Org: [] };
  const entity = (name, property, relations) => ({
    load(ids) {
      sizes[name].push(ids.length);
      return setTimeout(
        2,
        ids.map((id) => tables[name][id]),
      );
    },
    maxAge: 3600,
    properties: { id: 'string', [property]: 'string' },
    relations,
  });
  const where = ({ account }) => ({ team: { is: { org: { is: { ownerId: account.id } } } } });
  const access = await createAccess({
    entities: {
      Row: entity('Row', 'teamId', { team: { entity: 'Team', key: 'teamId' } }),
      Team: entity('Team', 'orgId', { org: { entity: 'Org', key: 'orgId' } }),
      Org: entity('Org', 'ownerId'),
    },
    checks: { ownsOrg: { where } },
  });
  const rules = { onRoot: '@public', onType: '@customAccess(check: "ownsOrg", entity: "Row")' };
  const yoga = createYoga({
    schema: makeExecutableSchema({
      typeDefs: [accessTypeDefs, sdl(rules)],
      resolvers: { Query: { rows: () => world.rows } },
    }),
    plugins: [useAccess(access, { account: ({ user }) => user })],
    context: world.context,
    logging: false,
  });

  const answer = JSON.parse(await post(yoga));
  const findings = structuredClone(sizes);
  const rows = world.rows.map((row) => Object.fromEntries(FIELDS.map((name) => [name, row[name]])));
  assert.deepEqual(answer, { data: { rows } }, 'The owner gets a wrong answer.');
  const toStranger = await post(yoga, { 'x-stranger': '1' });
  assert.ok(!toStranger.includes('of row'), 'The condition guards nothing.');
  return { findings };
}
