import { join } from 'node:path';
import { ConfigurationError, createAccess } from 'fieldgate';
import { expect, it } from 'vitest';
import { folder } from '../fixtures/folder.js';

const DEFINED = { 'shop.permissions.yml': 'view orders: View orders\n' };
const editor = (access) => access.account({ id: 1, roles: ['editor'] });

async function errorsOf(files, options) {
  const config = folder({ ...DEFINED, ...files });
  const error = await createAccess({ config, ...options }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ConfigurationError);
  return error.problems.map(
    ({ file, line, message }) => `${file.replace(`${config}/`, '')}:${line} ${message}`,
  );
}

it.each([
  'is_admin: null\npermissions:\n  - view orders\n  - view orders\n',
  'permissions: {  }\ndependencies: {  }\n',
  'uuid: 1b2c\nlangcode: en\n_core:\n  hash: x\nthird_party_settings: { a: { b: 1 } }\n',
])('finds nothing wrong in what Drupal writes: %j', async (text) => {
  const access = await createAccess({
    config: folder({ ...DEFINED, 'user.role.editor.yml': text }),
    strict: true,
  });
  expect(editor(access).hasPermission('view orders')).toBe(text.includes('view orders'));
});

it('passes over group permissions, other files and node_modules', async () => {
  const config = folder({
    'shop.group.permissions.yml': '- : not read',
    'system.site.yml': '\t: not read',
    'node_modules/x/user.role.editor.yml': 'is_admin: true',
  });
  const access = await createAccess({ config, strict: true });
  expect(access.roles.list().map(({ id }) => id)).toEqual(['anonymous', 'authenticated']);
});

it('warns of an undefined grant and an unregistered callback, and keeps the grant', async () => {
  const config = folder({
    'shop.permissions.yml': 'view orders: View\npermission_callbacks:\n  - Shop::permissions\n',
    'user.role.editor.yml': 'permissions:\n  - veiw orders\n',
  });
  const access = await createAccess({ config });
  expect(access.problems).toMatchObject([
    { severity: 'warning', line: 3, message: expect.stringContaining('"Shop::permissions"') },
    {
      severity: 'warning',
      file: join(config, 'user.role.editor.yml'),
      line: 2,
      message:
        'Role "editor" grants "veiw orders", which nothing defines. Did you mean "view orders"?',
    },
  ]);
  expect(editor(access).hasPermission('veiw orders')).toBe(true);
  await expect(createAccess({ config, strict: true })).rejects.toThrow('2 errors');
});

it('keeps the first of two definitions in path order, and warns', async () => {
  let seen;
  const access = await createAccess({
    config: folder({ 'b/b.permissions.yml': 'view: Second', 'a/z.permissions.yml': 'view: First' }),
    alterPermissions: (definitions) => void (seen = definitions.view),
  });
  expect(seen).toMatchObject({ title: 'First', provider: 'z' });
  expect(access.problems).toMatchObject([{ file: expect.stringContaining('b.permissions.yml') }]);
});

it('warns of a role that is switched off, which grants nothing', async () => {
  const text = 'status: false\nis_admin: true\npermissions: [view orders]\n';
  const access = await createAccess({
    config: folder({ ...DEFINED, 'user.role.editor.yml': text }),
  });
  expect(access.problems).toMatchObject([{ severity: 'warning', line: 1 }]);
  expect(editor(access).hasPermission('view orders')).toBe(false);
});

it('refuses one role twice in a folder, but lets a later folder replace it', async () => {
  expect(await errorsOf({ 'a/user.role.x.yml': 'id: x', 'b/user.role.x.yml': 'id: x' })).toEqual([
    expect.stringMatching(/^b\/user.role.x.yml:1 Role "x" is already defined at .*a\/user.role/),
  ]);
  const first = folder({ ...DEFINED, 'user.role.editor.yml': 'permissions: [view orders]' });
  const access = await createAccess({ config: [first, folder({ 'user.role.editor.yml': '' })] });
  expect(editor(access).hasPermission('view orders')).toBe(false);
});

it.each(["'false'", "'true'", '1', 'no', '!php/const PHP_ADMIN', '!php/const true', '[]'])(
  'refuses is_admin: %s',
  async (value) => {
    expect(await errorsOf({ 'user.role.x.yml': `id: x\nis_admin: ${value}\n` })).toEqual([
      expect.stringMatching(/^user.role.x.yml:2 Role "x": "is_admin" must be true or false/),
    ]);
  },
);

it('says to quote a name that holds a colon', async () => {
  expect(await errorsOf({ 'user.role.x.yml': 'permissions:\n  - view fees: EU\n' })).toEqual([
    `user.role.x.yml:2 Role "x": YAML reads a colon as a key. Quote the name: - 'view fees: EU'`,
  ]);
});

it('throws every error together, each with its place and the nearest name', async () => {
  const errors = await errorsOf(
    {
      'shop.access.yml': [
        'Query.a: { _permission: veiw orders }',
        'Query.b: { _permission: "view orders,a+b" }',
        'Query.c: { _permision: view orders }',
        'Query.d: { _custom_access: { check: isOwnr, entity: Ordr } }',
        'Query.e: { requirements: { _csrf_token: TRUE } }',
        'Query.f: { _access: maybe }',
        'Query.g:',
        'Query.h: { _permission: view c++ }',
        'Query.i: { _permission: }',
      ].join('\n'),
    },
    { checks: { isOwner: () => true }, entities: { Order: { load: () => [] } } },
  );
  expect(errors.map((error) => error.replace('shop.access.yml:', '')).sort()).toEqual([
    '1 Query.a: unknown permission "veiw orders". Did you mean "view orders"?',
    expect.stringMatching(/^2 Query.b: .* mixes "," \(all\) and "\+" \(any\)/),
    '3 Query.c: unknown key "_permision". Did you mean "_permission"?',
    '4 Query.d: unknown check "isOwnr". Did you mean "isOwner"?',
    '4 Query.d: unknown entity "Ordr". Did you mean "Order"?',
    expect.stringMatching(/^5 Query.e, requirements: unknown key "_csrf_token"/),
    `6 Query.f: "_access" must be 'TRUE' or 'FALSE'.`,
    expect.stringMatching(/^7 Query.g: give at least one of/),
    expect.stringMatching(/^8 Query.h: "view c\+\+" has an empty permission name/),
    '9 Query.i: a permission rule needs "all" or "any".',
  ]);
});

it('names a folder that is missing', async () => {
  const config = join(folder(), 'nowhere');
  await expect(createAccess({ config })).rejects.toThrow(
    `${config} Cannot read the config folder: it does not exist.`,
  );
});

it('never imports a callback, nor finds one on Object.prototype', async () => {
  const config = folder({ 'a.permissions.yml': 'permission_callbacks: [constructor, node:fs]' });
  expect((await createAccess({ config, permissionCallbacks: {} })).problems).toHaveLength(2);
});
