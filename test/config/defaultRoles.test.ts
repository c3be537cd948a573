import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createAccess, yamlRoleStore } from 'fieldgate';
import { expect, it } from 'vitest';
import { fieldgate } from '../fixtures/cli.js';
import { folder } from '../fixtures/folder.js';
import { setup, user } from '../fixtures/setup.js';

const DEFAULT = 'modules/shop/config/install/user.role.editor.yml';
const SITE = {
  'export/user.role.editor.yml': 'permissions: [read]\n',
  'export/language/fi/user.role.editor.yml': 'label: Oma',
  [DEFAULT]: 'permissions: [read, write]\n',
  'modules/shop/config/install/language/fi/user.role.editor.yml': 'label: Oletus',
  'modules/blog/config/optional/user.role.editor.yml': 'is_admin: true',
};
const grantsOf = (access) => access.roles.list().find(({ id }) => id === 'editor').permissions;

it.each([[['export', 'modules']], [['modules', 'export']], [['.']]])(
  "keeps a module's default from undoing a revocation, given %j",
  async (names) => {
    const root = folder(SITE);
    const { run } = await setup({
      sdl: 'type Query { a: Int @permission(all: ["read"]), b: Int @permission(all: ["write"]) }',
      rootValue: { a: 1, b: 2 },
      config: names.map((name) => join(root, name)),
      strict: true,
    });
    expect(await run('{ a b }', user(1, 'editor'))).toEqual({
      data: { a: 1, b: null },
      errors: ['FORBIDDEN b'],
    });
  },
);

it("ranks a profile's default over a module's, and install over optional", async () => {
  const files = {
    'modules/a/config/install/user.role.editor.yml': 'permissions: [install]',
    'modules/b/config/optional/user.role.editor.yml': 'permissions: [optional]',
  };
  expect(grantsOf(await createAccess({ config: folder(files) }))).toEqual(['install']);
  files['profiles/p/config/install/user.role.editor.yml'] = 'permissions: [profile]';
  expect(grantsOf(await createAccess({ config: folder(files) }))).toEqual(['profile']);
});

it('starts under strict when only the default was free of faults', async () => {
  const root = folder({
    'export/user.role.editor.yml': 'permissions: [made in php]',
    [DEFAULT]: 'permissions: []',
  });
  const config = [join(root, 'export'), join(root, 'modules')];
  const access = await createAccess({ config, strict: true });
  expect(access.notices).toMatchObject([{ code: 'undefined-grant' }, { code: 'outranked-role' }]);
});

it('lets a rule name what only an overridden default grants, and denies it', async () => {
  const { run } = await setup({
    sdl: 'type Query { a: Int @permission(all: ["made in php"]) }',
    config: folder({ ...SITE, [DEFAULT]: 'permissions: [made in php]' }),
  });
  expect((await run('{ a }', user(1, 'editor'))).errors).toEqual(['FORBIDDEN a']);
});

it("has a YAML store change the export, and not fall back to a module's default", async () => {
  const root = folder({ ...SITE, 'role.author.yml': 'permissions: [read]' });
  const access = await createAccess({ roleStore: yamlRoleStore(root) });
  expect(access.notices).toMatchObject([{ code: 'unread-role' }]);
  await access.roles.revoke('editor', ['read']);
  expect(grantsOf(await createAccess({ roleStore: yamlRoleStore(root) }))).toEqual([]);
  expect(readFileSync(join(root, DEFAULT), 'utf8')).toBe(SITE[DEFAULT]);
  await expect(access.roles.delete('editor')).rejects.toThrow('would bring back its default');
});

it('imports the exported role, and names a role file that it passes over', async () => {
  const [root, store] = [folder({ ...SITE, 'User.Role.author.yml': '' }), folder()];
  const { code, out } = await fieldgate(root, 'roles', 'import', root, '--store', store);
  expect(code).toBe(0);
  expect(out).toMatch(/User.Role.author.yml .*\[unread-role\]/);
  expect(out).toContain('{"fi":"Oma"}');
  expect(grantsOf(await createAccess({ roleStore: yamlRoleStore(store) }))).toEqual(['read']);
});

it.each([
  'shop/config/rewrite',
  'shop/config/install/roles',
  'recipes/shop/config',
  'shop/tests/fixtures',
  'profiles/minimal/config/sync',
])('ranks a role in %s below the export', async (path) => {
  const root = folder({
    'sync/user.role.editor.yml': 'permissions: []',
    [`modules/${path}/user.role.editor.yml`]: 'permissions: [write]',
  });
  for (const config of [[join(root, 'sync'), join(root, 'modules')], root]) {
    const access = await createAccess({ config, strict: true });
    expect([grantsOf(access), access.notices]).toEqual([[], []]);
  }
});

it.each([
  ['permissions: [read]', 'permissions: [read, write]', '"write"'],
  ['permissions: [read]', 'is_admin: true\npermissions: [read, write]', 'every permission'],
  ['is_admin: true', 'permissions: [read, write]', undefined],
  ['permissions: [read, write, more]', 'permissions: [read, write]', undefined],
])('lets a later folder replace %j with %j, and notices a gain', async (first, second, gain) => {
  const [earlier, later] = ['sync/user.role.editor.yml', 'tests/roles/user.role.editor.yml'];
  const root = folder({ [earlier]: first, [later]: second });
  const access = await createAccess({
    config: [join(root, 'sync'), join(root, 'tests/roles')],
    permissions: { read: 'Read', write: 'Write', more: 'More' },
    strict: true,
  });
  expect(grantsOf(access)).toEqual(['read', 'write']);
  const message = expect.stringContaining(`${join(root, earlier)}:1:1, and adds ${gain}`);
  expect(access.notices).toMatchObject(
    gain ? [{ code: 'replaced-role', file: join(root, later), message }] : [],
  );
});

it('has a YAML store save a role that is only a default in a file of its own', async () => {
  const root = folder({ [DEFAULT]: SITE[DEFAULT] });
  const { roles } = await createAccess({ roleStore: yamlRoleStore(root) });
  await expect(roles.delete('editor')).rejects.toThrow('would bring back its default');
  await roles.revoke('editor', ['write']);
  expect(readFileSync(join(root, DEFAULT), 'utf8')).toBe(SITE[DEFAULT]);
  expect(readFileSync(join(root, 'user.role.editor.yml'), 'utf8')).toContain('read');
  expect(grantsOf(await createAccess({ roleStore: yamlRoleStore(root) }))).toEqual(['read']);
});
