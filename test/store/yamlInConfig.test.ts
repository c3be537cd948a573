import { join, relative } from 'node:path';
import { createAccess, yamlRoleStore } from 'fieldgate';
import { expect, it } from 'vitest';
import { folder } from '../fixtures/folder.js';
import { setup, user } from '../fixtures/setup.js';

const EDITOR = { 'user.role.editor.yml': 'permissions: [read]' };

const start = (config) =>
  setup({
    sdl: 'type Query { a: Int @permission(all: ["read"]) }',
    rootValue: { a: 1 },
    config: relative('.', config),
    roleStore: yamlRoleStore(join(config, 'roles')),
    strict: true,
    failOnNotices: true,
  });

it('starts again on a store beneath the config folder that seeded it', async () => {
  const config = folder(EDITOR);
  await (await start(config)).access.reload();
  const { access, run } = await start(config);
  expect(access.problems).toEqual([]);
  expect(await run('{ a }', user(1, 'editor'))).toEqual({ data: { a: 1 } });
});

it('keeps a revocation in such a store, and warns that the configured role differs', async () => {
  const config = folder(EDITOR);
  await (await start(config)).access.roles.revoke('editor', ['read']);
  const { access, run } = await start(config);
  expect(access.problems).toMatchObject([{ code: 'role-not-stored' }]);
  expect((await run('{ a }', user(1, 'editor'))).errors).toEqual(['FORBIDDEN a']);
});

it('refuses the two files of a role if that store is not in use', async () => {
  const config = folder(EDITOR);
  await start(config);
  await expect(createAccess({ config })).rejects.toThrow('"editor" is already defined');
});
