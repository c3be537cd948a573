import { readdirSync, readFileSync } from 'node:fs';
import * as fs from 'node:fs/promises';
import { join } from 'node:path';
import { yamlRoleStore } from 'fieldgate';
import { describe, expect, it, vi } from 'vitest';
import { folder } from '../support/folder.js';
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
  storeCases(newStore, (store) => ['--store', folders.get(store)]);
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
