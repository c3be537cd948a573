import assert from 'node:assert/strict';
import { makeExecutableSchema } from '@graphql-tools/schema';
import { createYoga } from 'graphql-yoga';
import { accessTypeDefs, createAccess } from '../../dist/esm/index.js';
import { useAccess } from '../../dist/esm/yoga/index.js';
import { createWorld, FIELDS, sdl } from '../workloads.js';
import { post } from './request.js';

const [DEPTH, TREES] = [12, 100];
const RULES = { onRoot: '@public', onType: '@permission(all: ["view rows"], entity: "Row")' };

/** Folder `n` lies in folder `n - TREES`, and each row in one of the last. The first are the roots. */
const ROW_OF = {
  Row: (id) => ({ id, folderId: `${(DEPTH - 1) * TREES + (id % TREES)}` }),
  Folder: (id) => ({ id, parentId: id < TREES ? null : `${id - TREES}` }),
};
const AT_THE_ROOTS = Array.from({ length: TREES }, (_, id) => ({
  type: 'folder',
  id: `${id}`,
  roles: ['viewer'],
}));

/**
 * 1,000 rows in folders 12 deep, for a caller whose roles are on the roots. Each request is by a new
 * caller. Finds the sizes of the batches that the first one loads.
 */
export default async function treeGuard({ isGuarded }) {
  const world = createWorld({ rows: 1000 });
  const sizes = { Row: [], Folder: [] };
  const inFolder = (name, key) => ({
    async load(ids) {
      sizes[name].push(ids.length);
      return ids.map(ROW_OF[name]);
    },
    maxAge: 3600,
    properties: { id: 'string', [key]: 'string' },
    relations: { folder: { entity: 'Folder', key } },
    in: 'folder',
  });
  const access = await createAccess({
    permissions: { 'view rows': 'View rows' },
    roles: [{ id: 'viewer', groupType: 'folder', permissions: ['view rows'] }],
    entities: {
      Row: inFolder('Row', 'folderId'),
      Folder: { ...inFolder('Folder', 'parentId'), group: 'folder' },
    },
  });
  let callers = 0;
  const account = ({ request }) => ({
    id: ++callers,
    roles: [],
    memberships: request.headers.has('x-stranger')
      ? [{ ...AT_THE_ROOTS[0], id: 'none' }]
      : AT_THE_ROOTS,
  });
  const yoga = createYoga({
    schema: makeExecutableSchema({
      typeDefs: [accessTypeDefs, sdl(RULES)],
      resolvers: { Query: { rows: () => world.rows } },
    }),
    plugins: isGuarded ? [useAccess(access, { account })] : [],
    logging: false,
  });

  const rows = world.rows.map((row) => Object.fromEntries(FIELDS.map((name) => [name, row[name]])));
  assert.deepEqual(JSON.parse(await post(yoga)), { data: { rows } }, 'Wrong when cold.');
  const findings = structuredClone(sizes);
  assert.deepEqual(JSON.parse(await post(yoga)), { data: { rows } }, 'Wrong when warm.');
  assert.deepEqual(sizes, findings, 'The second caller loaded rows.');
  if (isGuarded) {
    const expected = { Row: [1000], Folder: Array(DEPTH).fill(TREES) };
    assert.deepEqual(findings, expected, 'It takes more than one batch for each level.');
  }
  const toStranger = await post(yoga, { 'x-stranger': '1' });
  assert.equal(toStranger.includes('of row'), !isGuarded, 'The rule guards nothing.');
  return { yoga, findings, run: () => post(yoga) };
}
