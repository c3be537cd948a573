import { describe, expect, it } from 'vitest';
import { fieldgate } from '../fixtures/cli.js';
import { writeFiles } from '../fixtures/folder.js';
import { scratch } from '../fixtures/page.js';

const ACCESS = `import { createAccess } from 'fieldgate';
  export default () => createAccess({
    config: new URL('head', import.meta.url),
    entities: {
      Project: { load: () => [], properties: { id: 'string' }, group: 'project' },
      Task: {
        load: () => [],
        properties: { id: 'string', projectId: 'string', authorId: 'string', locked: 'boolean' },
        relations: { project: { entity: 'Project', key: 'projectId' }, pins: { entity: 'Pin', foreignKey: 'taskId', load: () => [] } },
        in: ['project', 'pins'],
        addPermission: 'add',
        writes: { locked: ({ locked }) => ({ locked }) },
      },
      Pin: {
        load: () => [],
        properties: { taskId: 'string', projectId: 'string' },
        relations: { project: { entity: 'Project', key: 'projectId' } },
        in: 'project',
        addPermission: 'add',
      },
    },
  });`;
const on = (name, more, entity = 'Task') =>
  `@permission(all: ["${name}"], entity: "${entity}", ${more})`;
const SDL = `type Query { a: Int @public }
  input Patch { projectId: ID authorId: ID locked: Boolean ${on('lock', 'idArg: "id"')} }
  type Mutation {
    add(projectId: ID!): Int ${on('edit', 'creates: "."')}
    edit(id: ID!, patch: Patch!): Int ${on('edit', 'updates: "patch"')}
    lock(id: ID!, locked: Boolean!): Int ${on('lock', 'updates: "locked"')}
    pin(taskId: ID!, projectId: ID!): Int ${on('add', 'creates: "."', 'Pin')}
  }`;
const role = (names) => `group_type: project\npermissions: [${names}]`;

function project(flags, head = {}) {
  const root = scratch();
  const files = {
    's.graphql': SDL,
    'app.permissions.yml': 'edit: Edit\nadd: Add\nlock: Lock\n',
    'group.role.dev.yml': role('edit'),
    'group.role.lead.yml': role('edit, add, lock'),
  };
  writeFiles(`${root}/base`, files);
  writeFiles(`${root}/head`, { ...files, ...head });
  writeFiles(root, { 'access.mjs': ACCESS });
  return async (...args) => {
    const { out, err } = await fieldgate(
      root,
      ...args,
      '--schema',
      '@head/s.graphql',
      '--config',
      '@head',
      ...flags,
    );
    return err + out;
  };
}
const DIFF = ['diff', '--base-schema', '@base/s.graphql', '--base-config', '@base'];
const WITH_ACCESS = ['--access', '@access.mjs'];

describe.each([[[]], [WITH_ACCESS]])('with the flags %j', (flags) => {
  it('check accepts writes, and a function that is named like an argument', async () => {
    expect(await project(flags)('check')).toContain('0 errors, 0 warnings');
  });

  it('diff takes a write that is no longer judged for a gain', async () => {
    expect(await project(flags)(...DIFF)).toContain('0 gains, 0 losses');
    const head = { 's.graphql': SDL.replace(', updates: "patch"', '') };
    const { gains } = JSON.parse(await project(flags, head)(...DIFF, '--json'));
    expect(gains.map(({ role, coordinate }) => `${role} ${coordinate}`)).toEqual([
      'dev Mutation.edit',
      'lead Mutation.edit',
    ]);
    expect(gains[0].causes[0].text).toContain('no longer judges those values');
  });

  it('matrix has the mutations and the input with a rule', async () => {
    const some = flags.length > 0 ? 'some rows' : 'check';
    const rows = (await project(flags)('matrix')).split('\n').map((line) => line.split(/ {2,}/));
    expect(rows).toContainEqual(['Field', 'anonymous', 'authenticated', 'dev', 'lead']);
    // Only the entities know of addPermission.
    expect(rows).toContainEqual(['Mutation.add', 'no', 'no', flags.length > 0 ? 'no' : some, some]);
    expect(rows).toContainEqual(['Mutation.edit', 'no', 'no', some, some]);
    expect(rows).toContainEqual(['Patch.locked', 'no', 'no', 'no', some]);
  });
});

it('diff shows the moves that a grant of addPermission opens', async () => {
  const run = project(WITH_ACCESS, { 'group.role.dev.yml': role('edit, add') });
  const { gains } = JSON.parse(await run(...DIFF, '--json'));
  expect(
    gains.map(({ coordinate, causes }) => [coordinate, ...causes.map(({ text }) => text)]),
  ).toEqual(
    ['add', 'edit', 'pin'].map((name) => [`Mutation.${name}`, '"add" was granted to dev.']),
  );
});

it('explain names the addPermission that a role lacks', async () => {
  expect(await project(WITH_ACCESS)('explain', 'Mutation.add', '--role', 'dev'))
    .toMatchInlineSnapshot(`
    "Mutation.add for authenticated + dev: denied

    @permission(all: ["edit"], entity: "Task", creates: "."): met by some rows
      on Mutation.add, at head/s.graphql:4:30
      condition: project matches (id is the caller's group) or one of pins matches (project matches (id is the caller's group))
      "edit" is granted by dev

    @permission(all: ["add"], entity: "Project"): not met
      on Mutation.add, at head/s.graphql:4:30
      needed if the write gives projectId a new value, which puts a Task into a Project
      condition: no row
      "add" is lacking in authenticated and dev (in a group, it comes with lead)

    @permission(all: ["add"]): not met
      on Mutation.add, at head/s.graphql:4:30
      needed if the write leaves projectId unknown
      "add" is lacking in authenticated and dev
    "
  `);
});

it('coverage finds the key by which a link draws any row into a group', async () => {
  const found = async (head) =>
    JSON.parse(await project(WITH_ACCESS, head)('coverage', '--json')).findings.map(
      ({ coordinate }) => coordinate,
    );
  expect(await found()).toEqual(['Mutation.pin(taskId:)']);
  const named = SDL.replace(
    'pin(taskId: ID!',
    `pin(taskId: ID! ${on('edit', 'idField: "taskId"')}`,
  );
  expect(await found({ 's.graphql': named })).toEqual([]);
  const ignoring = named.replace('updates: "patch"', 'updates: "patch", ignores: ["authorId"]');
  expect(await found({ 's.graphql': ignoring })).toEqual(['Mutation.edit(patch.authorId:)']);
});
