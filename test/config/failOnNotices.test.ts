import { readdirSync } from 'node:fs';
import { ConfigurationError, createAccess, yamlRoleStore } from 'fieldgate';
import { expect, it } from 'vitest';
import { folder, writeFiles } from '../fixtures/folder.js';
import { holding, setup } from '../fixtures/setup.js';
import { tenants } from '../fixtures/tenants.js';

const sdl = 'type Query { a: Int @permission(all: ["read"]) }';
const SOUND = { 'user.role.editor.yml': 'permissions: []' };
const SLIP = { 'user.role.editor.yml': 'permissions: [read]\nenabled: false' };

it.each([
  ['ignored-key', SLIP],
  ['broken-rule', { 'access.yml': 'Query.a: { _permission: raed }' }],
  ['unread-role', { 'editor.yml': 'permissions: [read]' }],
])('stops start-up for %s, unless that code is ignored', async (code, files) => {
  const options = { config: folder(files), permissions: { read: 'Read' }, failOnNotices: true };
  const error = await createAccess(options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ConfigurationError);
  expect(error.problems).toMatchObject([{ severity: 'error', code }]);
  expect((await createAccess({ ...options, ignore: [code] })).notices).toEqual([]);
});

it('leaves warnings to strict', async () => {
  const config = folder({ 'user.role.editor.yml': 'status: false' });
  const { problems } = await createAccess({ config, failOnNotices: true });
  expect(problems).toMatchObject([{ code: 'role-disabled' }]);
});

it('refuses to guard a schema that has a notice', async () => {
  const needless = 'type Query { a: Int @public @permission(all: ["read"]) }';
  await expect(setup({ sdl: needless, failOnNotices: true })).rejects.toThrow('[needless-public]');
});

it('seeds no store from files that have a notice', async () => {
  const dir = folder();
  const options = { config: folder(SLIP), roleStore: yamlRoleStore(dir), failOnNotices: true };
  await expect(createAccess(options)).rejects.toThrow('[ignored-key]');
  expect(readdirSync(dir)).toEqual([]);
});

it.each([
  ['config', (dir) => ({ config: dir })],
  ['a store', (dir) => ({ roleStore: yamlRoleStore(dir) })],
])('keeps the policy if a reload meets a notice in %s', async (_, optionsFor) => {
  const dir = folder(SOUND);
  const start = () => setup({ sdl, failOnNotices: true, ...optionsFor(dir) });
  const { access, run } = await start();
  writeFiles(dir, SLIP);
  await expect(access.reload()).rejects.toThrow('[ignored-key]');
  expect((await run('{ a }', holding('editor'))).errors).toEqual(['FORBIDDEN a']);
  await expect(start()).rejects.toThrow('[ignored-key]');
});

it("lets no change of roles put a slip in a store's files in force in silence", async () => {
  const dir = folder(SOUND);
  const failing = await setup({ sdl, roleStore: yamlRoleStore(dir), failOnNotices: true });
  const logging = await setup({ sdl, roleStore: yamlRoleStore(dir) });
  writeFiles(dir, SLIP);
  await expect(failing.access.roles.create({ id: 'x' })).rejects.toThrow('[ignored-key]');
  for (const id of ['x', 'y']) await logging.access.roles.create({ id });
  expect(logging.logs).toEqual([expect.stringContaining('"enabled" has no effect')]);
});

it('starts again after any change at run time', async () => {
  const options = { roleStore: yamlRoleStore(folder()), failOnNotices: true };
  const { roles } = (await tenants(options)).access;
  await roles.delete('guest');
  await roles.create({ id: 'authenticate' });
  await roles.create({ id: 'x', groupType: 'org', scope: 'insider', globalRole: 'anonymous' });
  const { notices } = (await tenants(options)).access;
  expect(notices.map(({ code }) => code).sort()).toEqual([
    'group-role-not-stored',
    'odd-role-id',
    'unheld-role',
  ]);
});

it('starts again after a label with a line that seems to be indented', async () => {
  const options = { roleStore: yamlRoleStore(folder()), failOnNotices: true };
  const label = 'Sales\n\u00a0region: north';
  await (await createAccess(options)).roles.create({ id: 'x', label });
  expect((await createAccess(options)).roles.list()).toContainEqual(
    expect.objectContaining({ label }),
  );
});
