import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import * as fs from 'node:fs/promises';
import { join } from 'node:path';
import { yamlRoleStore } from 'fieldgate';
import { describe, expect, it, vi } from 'vitest';
import { fieldgate } from '../fixtures/cli.js';
import { folder } from '../fixtures/folder.js';
import { groupCases } from './groupCases.js';
import { changeCases, startOn, storeCases } from './storeCases.js';

vi.mock('node:fs/promises', { spy: true });
const real = await vi.importActual('node:fs/promises');

describe('with no store', () => changeCases(() => undefined));

describe('with a YAML store', () => {
  const folders = new Map();
  const newStore = (dir = folder()) => {
    const store = yamlRoleStore(dir);
    folders.set(store, dir);
    return store;
  };
  for (const cases of [storeCases, groupCases])
    cases(newStore, (store) => ['--store', folders.get(store)]);
});

it.each(['  ', '    ', ''])(
  'changes only the lines that it must, with items indented by %j',
  async (indent) => {
    const text = (label, names) =>
      `# Ours.\nuuid: 0a1b\ndependencies: {  }\nid: editor\nlabel: ${label} # shown\nodd: 'kept'\nis_admin: null\npermissions:\n` +
      names.map((name) => `${indent}- ${name}\n`).join('');
    const dir = folder({
      'sub/user.role.editor.yaml': text('Editor', ["'read' # needed", "'write'"]),
    });
    const { roles } = await startOn(yamlRoleStore(dir));
    await roles.grant('editor', ['secret']);
    await roles.revoke('editor', ['write']);
    await roles.update('editor', { label: 'yes' });
    expect(readFileSync(join(dir, 'sub/user.role.editor.yaml'), 'utf8')).toBe(
      text("'yes'", ["'read' # needed", "'secret'"]),
    );
  },
);

const KEPT =
  'big: 123456789012345678\nz: 007\nb: &b { weight: 3 }\n<<: *b\ntext: |\n  two\n  lines\n';
it.each([
  [`${KEPT}permissions:\n  # Reading\n  - read\n`, `${KEPT}permissions:\n  # Reading\n  - write\n`],
  ['permissions: &p [read]\nx: *p\n', 'permissions:\n  - \'write\'\nx: ["read"]\n'],
  ['permissions: # none yet\nweight: 1\n', "# none yet\npermissions:\n  - 'write'\nweight: 1\n"],
  ['permissions:\n  0: read # why\nweight: 1', "# why\npermissions:\n  - 'write'\nweight: 1\n"],
  ['---\n# Empty.\n', "---\n# Empty.\npermissions:\n  - 'write'\n"],
  ['  weight: 1\n...\n', "  weight: 1\n  permissions:\n    - 'write'\n...\n"],
  ['{ weight: 1 }', "weight: 1\npermissions:\n  - 'write'\n"],
])('loses nothing else of %j', async (before, after) => {
  const dir = folder({ 'user.role.editor.yml': before });
  const { roles } = await startOn(yamlRoleStore(dir));
  await roles.grant('editor', ['write']);
  await roles.revoke('editor', ['read']);
  expect(readFileSync(join(dir, 'user.role.editor.yml'), 'utf8')).toBe(after);
});

it('does not replace a link, whose target would keep the grant', async () => {
  const dir = folder();
  symlinkSync(
    join(folder({ 'x.yml': 'permissions: [read]' }), 'x.yml'),
    join(dir, 'user.role.editor.yml'),
  );
  const { roles } = await startOn(yamlRoleStore(dir));
  await expect(roles.revoke('editor', ['read'])).rejects.toThrow('is a link');
});

it.each(['@empty', '@roles/inner'])(
  'is not emptied or doubled by an export from %s',
  async (store) => {
    const root = folder({ 'roles/inner/user.role.a.yml': '', 'empty/note.txt': '' });
    expect((await fieldgate(root, 'roles', 'export', '@roles', '--store', store)).code).toBe(2);
    expect(readdirSync(join(root, 'roles'), { recursive: true })).toEqual([
      'inner',
      'inner/user.role.a.yml',
    ]);
  },
);

it('writes no file outside its folder', async () => {
  const root = folder();
  const roles = [{ id: 'x/../../../escaped' }];
  await expect(startOn(yamlRoleStore(join(root, 'a/roles')), { roles })).rejects.toThrow(
    'cannot be part of the name',
  );
  expect(readdirSync(root, { recursive: true })).toEqual(['a', 'a/roles']);
});

it.each(['open', 'rename'])('is all old or all new, whichever %s fails', async (name) => {
  const options = {
    permissions: { old: { dependencies: { module: ['m'] } } },
    roles: ['x', 'y'].map((id) => ({ id, permissions: ['old'] })),
  };
  const outcomes = new Set();
  for (let allowed = 0; allowed < 6; allowed++) {
    const store = yamlRoleStore(folder());
    const { access } = await startOn(store, options);
    let calls = 0;
    fs[name].mockImplementation((...args) =>
      calls++ < allowed ? real[name](...args) : Promise.reject(new Error('ENOSPC')),
    );
    const isDone = await access.removeDependency('module', 'm').then(Boolean, () => false);
    fs[name].mockReset();
    const { role } = await startOn(store, options);
    const held = `${role('x').permissions.length} ${role('y').permissions.length}`;
    expect(isDone ? ['0 0'] : ['0 0', '1 1']).toContain(held);
    outcomes.add(held);
  }
  expect(outcomes.size).toBe(2);
});
