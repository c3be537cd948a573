import { basename } from 'node:path';
import { createAccess } from 'fieldgate';
import { describe, expect, it } from 'vitest';
import { fieldgate } from '../fixtures/cli.js';
import { folder, writeFiles } from '../fixtures/folder.js';
import { holding, setup } from '../fixtures/setup.js';

const RULE = "User.email: { _permission: 'secret' }\n";
const EXPORTED = 'uuid: 1b2c\nlangcode: en\nstatus: true\ndependencies: {  }\n';
const QUERY = '{ me { name email } }';
const SERVED = { data: { me: { name: 'Ann', email: 'a@x' } } };
const DENIED = { data: { me: { name: 'Ann', email: null } }, errors: ['FORBIDDEN me.email'] };

const site = (files, config = folder(files)) =>
  setup({
    sdl: 'type Query { me: User @public } type User { name: String, email: String }',
    rootValue: { me: { name: 'Ann', email: 'a@x' } },
    checks: { yes: () => true },
    entities: { User: { load: (ids) => ids.map((id) => ({ id })) } },
    config,
    strict: true,
  });
const noticesOf = (access) => access.notices.map(({ code, file }) => `${code} ${basename(file)}`);

describe('access.yml', () => {
  it.each(['access.yml', 'Access.YAML', 'api/access.yml'])('is enforced as %s', async (name) => {
    const { run, access } = await site({ [name]: RULE });
    expect(await run(QUERY, holding())).toEqual(DENIED);
    expect(await run(QUERY, holding('secret'))).toEqual(SERVED);
    expect(access.notices).toEqual([]);
  });

  it.each([
    '',
    '- a\n- b',
    'users:\n  ann: [admin]',
    '\t{{ template }}: [',
    'a: 1\n---\nb: 2',
    "shop.page:\n  path: /shop\n  requirements: { _permission: 'shop' }",
  ])('is left to another program when it holds %j', async (text) => {
    const { run, access, logs } = await site({ 'access.yml': text });
    expect(await run(QUERY)).toEqual(SERVED);
    expect([access.notices, logs]).toEqual([[], []]);
  });

  it.each([
    ['{ _permission: secrte }', 'Did you mean "secret"?'],
    ['{ _permision: secret }', 'Did you mean "_permission"?'],
    ['{ _permission: "read,write+secret" }', 'mixes'],
    ['{ _custom_access: yse }', 'unknown check "yse"'],
    ['{ _custom_access: { check: yes, entity: Usr } }', 'unknown entity "Usr"'],
    ['{ _custom_access: { check: yes, entity: User, idArg: who } }', 'who'],
  ])('starts, denies and logs once for the broken rule %s', async (rule, cause) => {
    const { run, access, logs } = await site({ 'access.yml': `User.email: ${rule}` });
    expect(await run(QUERY, holding('secret'))).toEqual(DENIED);
    expect(noticesOf(access)).toEqual(['broken-rule access.yml']);
    expect(access.notices[0]).not.toHaveProperty('isLenient');
    expect(logs).toEqual([expect.stringContaining(cause)]);
  });

  it('enforces its sound rules beside one for a field that is gone', async () => {
    const { run, logs } = await site({ 'access.yml': `${RULE}User.fax: { _access: 'FALSE' }` });
    expect(await run(QUERY, holding())).toEqual(DENIED);
    expect(logs).toEqual([expect.stringContaining('User.fax: the schema has no such coordinate')]);
  });

  it.each([
    RULE + RULE,
    'User.email: { _permission: secret',
    'User.email:\n\t_permission: secret',
    'User.email { _permission: secret }\nUser.email: [',
    '{ "User.email": { "_permission": "secret" }',
    `# User.name: { _permission: secret }\n${RULE}${RULE}`,
  ])('starts, logs and denies what is named in the invalid YAML %j', async (text) => {
    const { run, logs } = await site({ 'access.yml': text });
    expect(await run(QUERY, holding('secret'))).toEqual(DENIED);
    expect(logs).toEqual([expect.stringContaining('Everyone is denied at each coordinate')]);
  });

  it.each(['User', 'Query.me'])(
    'denies %s in invalid YAML, beside a name that is gone',
    async (name) => {
      const { run } = await site({
        'access.yml': `Gone.id: { _access: true\n${name}:\n  _permission: secret`,
      });
      const result = await run(QUERY, holding('secret'));
      expect(JSON.stringify(result.data)).not.toMatch(/Ann|a@x/);
      expect(result.errors[0]).toContain('FORBIDDEN');
    },
  );

  it.each([
    `rules:\n  ${RULE}`,
    'User.email: secret',
    'User: { permission: secret }',
    'User: { _entity_access: user.view }',
    "requirements: { _csrf_token: 'TRUE' }",
    "User:\n  requirements: { _csrf_token: 'TRUE' }",
    'user.email: { permission: secret }',
  ])('logs that nothing is enforced in %j', async (text) => {
    const { logs } = await site({ 'access.yml': text });
    expect(logs).toEqual([expect.stringContaining('No rule in this file is enforced')]);
  });

  it('refuses a reload that changes its rules', async () => {
    const config = folder({ 'access.yml': RULE });
    const { access } = await site({}, config);
    writeFiles(config, { 'access.yml': 'User.email: { _permission: read }' });
    await expect(access.reload()).rejects.toThrow('Rules change only on a restart');
  });
});

it.each([
  ['api-access.yml', RULE],
  ['api.acess.yml', RULE],
  ['api.access.yml.txt', Buffer.from(`\ufeff${RULE}`, 'utf16le')],
  ['api.access', RULE],
  ['api.access copy.yml', RULE],
  ['api.access.json', '{"User.email":{"_permission":"secret"}}'],
  ['api.routing.yml', 'User.email:\n  requirements:\n    _permission: secret'],
  ['anything.yaml', `rules:\n  ${RULE}`],
  ['tabs.yml', 'User.email:\n\t_permission: secret'],
])('logs once that the rules in %s are not enforced', async (name, text) => {
  const { access, logs } = await site({ [name]: text });
  await access.reload();
  expect(noticesOf(access)).toEqual([`unread-rules ${name}`]);
  expect(logs).toEqual([expect.stringContaining(`${name} This file holds rules`)]);
});

it.each([
  ['unread-role', 'User.Role.editor.yml', 'label: Editor'],
  ['unread-role', 'user.roles.editor.yml', 'label: Editor'],
  ['unread-role', 'user.role.editor.yml.txt', 'label: Editor'],
  ['unread-role', 'user.role.editor.json', '{}'],
  ['unread-role', 'role.editor.yml', 'permissions: [read]'],
  ['unread-role', 'roles.yml', 'editor:\n  permissions: [read]'],
  ['unread-role', 'roles/editor.yml', 'permissions: [read]'],
  ['unread-role', 'Copy of user.role.editor.yml', `${EXPORTED}permissions: [read]`],
  ['unread-permissions', 'permissions.yml', 'view: View'],
  ['unread-permissions', 'shop.permission.yml', 'view: { title: View }'],
  ['unread-permissions', 'shop-permissions.yml', 'view: View'],
  ['unread-permissions', 'shop.permissions.yml.txt', 'view: View'],
  ['unread-permissions', 'shop.permissions.json', '{ "view": "View" }'],
  ['unread-permissions', 'shop.yml', 'view: { restrict access: true }'],
  ['odd-role-id', 'user.role.Authenticated.yml', 'permissions: [read]'],
  ['odd-role-id', 'user.role.editor copy.yml', 'permissions: [read]'],
  ['odd-role-id', 'user.role.editor.yml.yml', 'permissions: [read]'],
  ['empty-role', 'user.role.editor.yml', '# Later.\n'],
])('gives the notice %s for %s', async (code, name, text) => {
  const { access } = await site({ [name]: text });
  expect(noticesOf(access)).toEqual([`${code} ${basename(name)}`]);
});

it.each([
  ['user.role.editor.yml', 'perms: [read]', 'Did you mean "permissions"?'],
  ['user.role.editor.yml', 'grants: [read]', 'Did you mean "permissions"?'],
  ['user.role.editor.yml', 'admin: true', 'Did you mean "is_admin"?'],
  ['user.role.editor.yml', 'enabled: false', 'Only "status: false"'],
  ['user.role.editor.yml', 'extends: author', 'does not inherit'],
  ['user.role.editor.yml', 'editor:\n  permissions: [read]', 'to the top level'],
  ['shop.permissions.yml', 'view: { restricted: true }', 'Did you mean "restrict access"?'],
  ['shop.permissions.yml', 'permissions:\n  view: { title: View }', 'to the top level'],
])('says what was meant in %s by %j', async (name, text, advice) => {
  const { access } = await site({ [name]: text });
  expect(access.notices).toMatchObject([
    { code: 'ignored-key', message: expect.stringContaining(advice) },
  ]);
});

it("passes over a Drupal site's other files without a word", async () => {
  const { access, logs, run } = await site({
    'taxonomy.vocabulary.access.yml': `${EXPORTED}name: Access\nvid: access`,
    'system.menu.access.yml': `${EXPORTED}id: access\nlocked: false`,
    'views.view.permissions.yml': `${EXPORTED}id: permissions\ntags: [a]`,
    'language/fi/system.menu.access.yml': 'label: Pääsy',
    'group.role.team-member.yml': `${EXPORTED}permissions: [view group]`,
    'og.og_role.node-team-member.yml': `${EXPORTED}is_admin: false\npermissions: [subscribe]`,
    'shop.group.permissions.yml': 'view: { title: View, restrict access: true }',
    'shop.routing.yml': "shop.page:\n  path: /shop\n  requirements:\n    _permission: 'shop'",
    'migrations/d7_user_role.yml': 'id: d7_user_role\nprocess:\n  permissions: [a]',
    '.github/workflows/ci.yml': 'permissions:\n  contents: read',
    'api.access.yml': RULE,
    'api.access.yml~': RULE,
    'README.txt': 'Usage: add this: \n\nshop.page:\n  requirements:\n    _permission: shop',
  });
  expect([access.notices, logs]).toEqual([[], []]);
  expect(await run(QUERY, holding())).toEqual(DENIED);
});

it('still refuses a rules file that has a rule among Drupal keys', async () => {
  const config = folder({ 'api.access.yml': EXPORTED + RULE });
  await expect(createAccess({ config })).rejects.toThrow('langcode');
});

it.each([
  'langcode: en\nUser: { permission: secret }',
  'langcode: en\nuser: { permission: secret }',
  `${EXPORTED}User: { permission: secret }`,
])('does not take the rules file %j for a Drupal object', async (text) => {
  const config = folder({ 'api.access.yml': text });
  await expect(createAccess({ config })).rejects.toThrow('Did you mean "_permission"?');
});

it('logs that a rule in a permissions file is not enforced', async () => {
  const { access, logs } = await site({ 'api.permissions.yml': RULE });
  expect(noticesOf(access)).toEqual(['unread-rules api.permissions.yml']);
  expect(logs).toEqual([expect.stringContaining('"User.email" is written as a rule')]);
});

it('has check say what it read, and that a folder gave nothing', async () => {
  const root = folder({
    'a/access.yml': RULE,
    'a/a.permissions.yml': 'secret: Secret',
    'b/roles.yml': 'editor: { permissions: [secret] }',
  });
  const check = (...flags) => fieldgate(root, 'check', '--config', '@a', '@b', ...flags);
  const { code, out } = await check('--strict');
  expect(code).toBe(0);
  expect(out.split('\n').slice(0, 4)).toEqual([
    'Read from a: 1 permissions file, 0 role files, 1 rules file.',
    '  a/access.yml',
    expect.stringMatching(/^Read nothing from b: /),
    expect.stringMatching(/^b\/roles.yml notice: .*\[unread-role\]$/),
  ]);
  expect((await check('--all')).out).toContain('  a/a.permissions.yml\n');
  expect(JSON.parse((await check('--json')).out).read[1]).toEqual({ folder: 'b', files: [] });
});

it("logs that a later folder's role is not read, since its revocation is lost", async () => {
  const config = [
    folder({ 'user.role.editor.yml': 'permissions: [secret]' }),
    folder({ 'user.roles.editor.yml': 'permissions: []' }),
  ];
  const { logs } = await setup({ config, sdl: 'type Query { a: Int @public }' });
  expect(logs).toEqual([expect.stringMatching(/user.roles.editor.yml .*\[unread-role\]$/)]);
});
