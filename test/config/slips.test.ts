import { join } from 'node:path';
import { createAccess, yamlRoleStore } from 'fieldgate';
import { describe, expect, it } from 'vitest';
import { folder } from '../fixtures/folder.js';
import { holding, setup, user } from '../fixtures/setup.js';
import { member, tenants } from '../fixtures/tenants.js';

const site = (files, options = {}) =>
  setup({
    sdl: 'type Query { pay: Int, name: Int }',
    rootValue: { pay: 1, name: 2 },
    guard: { unguarded: 'allow' },
    config: folder(files),
    strict: true,
    ...options,
  });

describe('a group role for outsiders', () => {
  const BOSS = 'group_type: project\nscope: outsider\nadmin: true\n';
  const start = (text) => tenants({ config: folder({ 'group.role.x.yml': text }), strict: true });

  it.each(['', ' ~', ' null', " ''", ' # staff'])(
    'goes to nobody if its global role is %j',
    async (value) => {
      const { seen, logs } = await start(`${BOSS}global_role:${value}\n`);
      expect([await seen(holding()), await seen(null)]).toEqual([[], []]);
      expect(logs).toEqual([expect.stringMatching(/x.yml:4:1 .*nobody has.*\[blank-value\]/)]);
    },
  );

  it('goes to nobody if its global role is null in code', async () => {
    const role = { id: 'x', groupType: 'project', scope: 'outsider', isAdmin: true };
    const { seen, logs } = await tenants({ roles: [{ ...role, globalRole: null }], strict: true });
    expect(await seen(holding())).toEqual([]);
    expect(logs).toEqual([expect.stringContaining('"globalRole" is blank')]);
  });

  it('keeps a blank global role in a store, through a change', async () => {
    const config = folder({ 'group.role.x.yml': `${BOSS}global_role:\n` });
    const roleStore = yamlRoleStore(folder());
    await (await tenants({ config, roleStore })).access.roles.grant('x', ['read']);
    expect(await (await tenants({ roleStore, strict: true })).seen(holding())).toEqual([]);
  });

  it.each([
    [`${BOSS}required_role: staff`, 'every signed-in outsider has this role'],
    [`${BOSS}global_role: secret\ngroup_permissions: [read]`, 'Did you mean "permissions"?'],
    ['group_type: project\nscope: insider\nglobal_role: anonymous', 'never a member'],
    ['group_type: project\nscope:', '"scope" is blank'],
    ['group_type: project\nlive: false', 'Only "status: false"'],
    ['{ group_type: project, status false }', 'Put ": " after "status"'],
    [`${BOSS}status:`, '"status" is blank'],
    [`${BOSS}enabled: false\nglobal_role: secret`, 'Only "status: false"'],
    [
      `${BOSS}third_party_settings:\n  a: { b: 1 }\n  global_role: secret`,
      'Move the keys under it',
    ],
    [
      `${BOSS}global_role: secret\nnote: >\n  Retired.\n  status: false\n`,
      'do not indent that line',
    ],
    [`${BOSS}dependencies:\n  module: [a]\n  status: false`, 'Move the keys under it'],
  ])('starts under strict with %j, and logs it', async (text, message) => {
    expect((await start(text)).logs).toEqual([expect.stringContaining(message)]);
  });

  it('goes to all who are signed in, in silence, if it has only the usual keys', async () => {
    const { seen, logs } = await start(
      `uuid: a\nlangcode: en\ndependencies: {}\nthird_party_settings: { admin: { status: false } }\n${BOSS}`,
    );
    expect([await seen(member('project 1')), logs]).toEqual([[2, 3], []]);
  });
});

describe('a lost space', () => {
  const OTHER = "Query.name: { _access: 'TRUE' }\n";

  it.each([
    ['Query.pay:\n  _permission:secret', 'space after "_permission:".'],
    ['Query.pay:\n  _permission:\u00a0secret', 'space after "_permission:", in place of "\\u00a0"'],
    ['Query.pay: { _permission:secret }', 'space after "_permission:"'],
    ['Query.pay:\n  requirements:\n    _permission:secret', 'space after "_permission:"'],
    ['Query.pay:{ _permission: secret }', 'space after "Query.pay:"'],
    ['Query.pay:\u00a0{ _permission: secret }', 'space after "Query.pay:"'],
    ['Query.pay { _permission: secret }', 'Put ": " between them'],
    ['Query.pay:\n_permission: secret', 'indent "_permission"'],
    ['Query.pay:\n\u00a0\u00a0_permission: secret', 'with plain spaces'],
    ['Query.pay:\n  _permission secret', 'expected keys and values'],
    ['Query.pay:\n  - _permission: secret', 'expected keys and values'],
    ['Query.pay:\n  _permission;secret', 'expected keys and values'],
    ['Query.pay:\n  _permission=secret', 'expected keys and values'],
    ['Query.pay:\n  _permission\uff1asecret', 'expected keys and values'],
    ['Query.pay:\n  requirements:{ _permission: secret }', 'space after "requirements:"'],
    ['Query.pay:\n  requirement:\n    _permission: secret', 'Did you mean "requirements"?'],
  ])('denies everyone for %j in access.yml', async (text, message) => {
    for (const other of ['', OTHER]) {
      const { run, logs } = await site({ 'access.yml': other + text });
      expect(await run('{ pay name }', holding('secret'))).toEqual({
        data: { pay: null, name: 2 },
        errors: ['FORBIDDEN pay'],
      });
      expect(logs[0]).toContain(message);
    }
  });

  it.each(['_permission:secret', 'requirements:\n    _permission:secret'])(
    'is logged once for %j',
    async (rule) => {
      const { logs } = await site({ 'access.yml': `Query.pay:\n  ${rule}` });
      expect(logs).toEqual([expect.stringContaining('space after "_permission:"')]);
    },
  );

  it('denies everyone for an access.yml with no space at all', async () => {
    const { run, logs } = await site({ 'access.yml': 'Query.pay:{_permission:secret}' });
    expect((await run('{ pay }', holding('secret'))).errors).toEqual(['FORBIDDEN pay']);
    expect(logs).toEqual([expect.stringContaining('space after "Query.pay:"')]);
  });

  it.each([
    ['user.role.x.yml', 'label:X\nweight: 1', 'label:'],
    ['user.role.x.yml', 'label: X\nweight:1', 'weight:'],
    ['user.role.x.yml', 'label: X\nstatus:\u00a0false\nweight: 1', 'status:'],
    ['user.role.x.yml', 'label: X\npermissions:[read]\n', 'permissions:'],
    ['user.role.x.yml', 'is_admin:true', 'is_admin:'],
    ['a.permissions.yml', 'a:\n  title:A\n  description: B', 'title:'],
    ['a.permissions.yml', 'a:\n  title: A\n  restrict access:true', 'restrict access:'],
    ['a.permissions.yml', 'view a:A\nview b: B', 'view a:'],
    ['a.access.yml', 'Query.pay:\n  _permission:secret', '_permission:'],
    ['a.access.yml', 'Query.pay:\n  _permission:secret\n  _role: admin', '_permission:'],
    ['a.access.yml', 'Query.pay:{ _permission: secret }', 'Query.pay:'],
    ['a.access.yml', "'*.*':{ _permission: secret }", "'*.*':"],
  ])('is named in the error for %s with %j', async (name, text, key) => {
    const { message } = await createAccess({ config: folder({ [name]: text }) }).catch((e) => e);
    expect(message).toContain(`Put a plain space after "${key}"`);
    expect(message).not.toMatch(/implicit/i);
  });

  it.each([
    ['user.role.x.yml', '{ label: X, status:false }', 'status:'],
    ['a.permissions.yml', 'a:\n  restrict access:true', 'restrict access:'],
    ['a.permissions.yml', 'a: { title:Anything }', 'title:'],
  ])('is named in the log for %s with %j', async (name, text, key) => {
    const { logs } = await site({ [name]: text });
    expect(logs).toEqual([expect.stringContaining(`Put a plain space after "${key}"`)]);
  });
});

it('names a code fence that was pasted with the text', async () => {
  const files = { 'user.role.x.yml': '```yaml\nlabel: X\n```\n' };
  await expect(site(files)).rejects.toThrow(
    ':1:1 Not valid YAML. Remove the lines of the Markdown',
  );
});

it('logs that a rules file is empty', async () => {
  const { logs } = await site({ 'a.access.yml': '\n', 'b.access.yml': '# None yet.\n' });
  expect(logs).toEqual([expect.stringContaining('a.access.yml This file is empty')]);
});

it.each(['access.yml', 'a.access.yml'])('logs a blank key of a rule in %s', async (name) => {
  const { logs } = await site({ [name]: 'Query.pay:\n  _permission:\n    all:\n    any: [read]' });
  expect(logs).toEqual([expect.stringMatching(/:3:5 Query.pay: "all" has no value/)]);
});

it.each([
  ['permissions: [read]', 'adds "write"'],
  ['status: false\npermissions: [read, write]', 'adds "read" and 1 more'],
  ['\tpermissions: [', 'adds "read" and 1 more'],
  ['permissions: [read, write, secret]', undefined],
])('logs what a role gains by outranking a later default with %j', async (text, gain) => {
  const root = folder({
    'base/user.role.editor.yml': 'permissions: [read, write]',
    'prod/config/install/user.role.editor.yml': text,
  });
  const config = [join(root, 'base'), join(root, 'prod/config/install')];
  const rules = { 'Query.pay': { _permission: 'write' } };
  const { run, logs } = await site({}, { config, rules });
  expect(await run('{ pay }', user(1, 'editor'))).toEqual({ data: { pay: 1 } });
  const message = `later one at ${join(config[1], 'user.role.editor.yml')}, and ${gain}.`;
  expect(logs).toEqual(gain ? [expect.stringContaining(message)] : []);
  expect((await site({}, { config: config.toReversed() })).logs).toEqual([]);
});

it.each(['config/optional', 'tests'])(
  'logs an outranked default although one in %s grants as much',
  async (other) => {
    const root = folder({
      'base/user.role.editor.yml': 'permissions: [read]',
      'prod/config/install/user.role.editor.yml': 'permissions: []',
      [`prod/${other}/user.role.editor.yml`]: 'permissions: [read]',
    });
    const { logs } = await site({}, { config: [join(root, 'base'), join(root, 'prod')] });
    expect(logs).toEqual([expect.stringMatching(/install.user.role.editor.yml, and adds "read"/)]);
  },
);

it('logs a group role that outranks a later default of an unused type', async () => {
  const root = folder({
    'base/group.role.x.yml': 'group_type: project\nadmin: true',
    'prod/config/install/group.role.x.yml': 'group_type: retired',
  });
  const { logs } = await tenants({ config: [join(root, 'base'), join(root, 'prod')] });
  expect(logs).toEqual([expect.stringContaining('[outranked-role]')]);
});
