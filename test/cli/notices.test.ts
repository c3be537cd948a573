import { expect, it } from 'vitest';
import { fieldgate } from '../fixtures/cli.js';
import { writeFiles } from '../fixtures/folder.js';
import { scratch } from '../fixtures/page.js';

/** Runs the command on a schema and an engine that has one `where`, named `rule`. */
function project(sdl, where = '() => true', options = {}) {
  const root = scratch();
  writeFiles(root, {
    's.graphql': sdl,
    'access.mjs': `import { createAccess } from 'fieldgate';
      export default () => createAccess({
        ...${JSON.stringify(options)},
        entities: {
          Team: { load: () => [], properties: { id: 'string', open: 'boolean' } },
          Doc: { load: () => [], properties: { id: 'string', ownerId: 'string' } },
        },
        checks: { rule: { where: ${where} } },
      });`,
  });
  const run = (...args) =>
    fieldgate(root, ...args, '--schema', '@s.graphql', '--access', '@access.mjs');
  const findings = async () => {
    const { problems, notices } = JSON.parse((await run('check', '--json')).out);
    return [...problems, ...notices].map(({ code, message }) => `${code} ${message}`);
  };
  return { run, findings };
}

const byField = (idField) => `type Query { doc: Doc @public }
  type Doc @customAccess(check: "rule", entity: "Team", idField: "${idField}") { id: ID, folder: ID }`;
const BOTH = `type Query {
  doc(id: ID!): Int @customAccess(check: "rule", entity: "Doc")
  team(id: ID!): Int @customAccess(check: "rule", entity: "Team") }`;

it('fails on a notice only with --fail-on-notices', async () => {
  const { run } = project(byField('teemId'));
  expect((await run('check', '--strict')).code).toBe(0);
  expect((await run('check', '--fail-on-notices')).code).toBe(1);
  expect((await run('check', '--fail-on-notices', '--ignore', 'misspelt-id-field')).code).toBe(0);
});

it.each([
  ['teemId', 'teamId'],
  ['teamID', 'teamId'],
  ['onwerId', 'ownerId'],
  ['foldr', 'folder'],
])('notices the idField %s', async (idField, meant) => {
  expect(await project(byField(idField)).findings()).toEqual([
    `misspelt-id-field Doc: "idField" is "${idField}", which Doc is not known to have. Did you mean "${meant}"?`,
  ]);
});

it.each(['teamId', 'team_id', 'ownerId', 'folderId', 'uid', 'workspace'])(
  'takes the idField %s for a property that the schema does not show',
  async (idField) => expect(await project(byField(idField)).findings()).toEqual([]),
);

it.each([
  '({ account }) => ({ ownerId: account.id })',
  "async ({ account }) => account.roles.includes('lead') && { ownerId: 'x' }",
])('notices that %s does not fit one of its entities', async (where) => {
  expect(await project(BOTH, where, { roles: [{ id: 'lead' }] }).findings()).toEqual([
    'invalid-condition Query.team: the condition of "rule" is not valid for Team. ' +
      'At "ownerId": Team declares no such property or relation.',
  ]);
});

it('counts a permission that only a condition names as used', async () => {
  const where = "({ account }) => account.hasPermission('b') || { HAS: 'a' }";
  const { findings } = project(BOTH, where, { permissions: { a: 'A', b: 'B', c: 'C' } });
  expect(await findings()).toEqual([expect.stringContaining('unused-permission Permission "c"')]);
});

it('explains a rule about signing in as it is written', async () => {
  const rules = { 'Query.a': { _user_is_logged_in: 'FALSE', _role: 'authenticated' } };
  const { run } = project('type Query { a: Int @authenticated }', undefined, { rules });
  const { out } = await run('explain', 'Query.a', '--standard-directives', 'enforce', '--json');
  expect(
    JSON.parse(out)
      .rules.map(({ rule }) => rule)
      .sort(),
  ).toEqual(['@authenticated', '_role: "authenticated"', '_user_is_logged_in: false']);
});
