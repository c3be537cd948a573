import { accessTypeDefs, createAccess } from 'fieldgate';
import { plugin } from 'fieldgate/codegen';
import { buildSchema } from 'graphql';
import { describe, expect, it } from 'vitest';
import { member, tenants } from '../fixtures/tenants.js';
import { fieldgate } from '../fixtures/cli.js';
import { folder, writeFiles } from '../fixtures/folder.js';
import { holding } from '../fixtures/setup.js';

const READER = 'group_type: project\npermissions: [read]\n';
const start = (files, options) => tenants({ config: folder(files), ...options });
const roleOf = (access, id) => access.roles.list().find((each) => each.id === id);
const said = (findings) => findings.map(({ code, message }) => `${code}: ${message}`);

it('reads a group role, its translation and group permissions', async () => {
  const { access, seen } = await start({
    'group.role.access.yml': `_core: { default_config_hash: x }\nlabel: Reader\nweight: -3\nglobal_role: ''\n${READER}`,
    'language/fi/group.role.access.yml': 'label: Lukija',
    'language/sv/user.role.access.yml': 'label: Not this one',
    'group.role.critic.yml': 'group_type: org\npermissions: [review]',
    'shop.group.permissions.yml':
      'review: { title: Review %x, title_args: { "%x": tasks }, description_args: {}, allowed for: [member] }',
  });
  expect([access.problems, access.notices]).toEqual([[], []]);
  expect(roleOf(access, 'access')).toEqual({
    id: 'access',
    label: 'Reader',
    translations: { fi: 'Lukija' },
    weight: -3,
    isAdmin: false,
    status: true,
    permissions: ['read'],
    extra: { _core: { default_config_hash: 'x' } },
    groupType: 'project',
    scope: 'individual',
  });
  expect(await seen(member('project 2 access'))).toEqual([2]);
  expect(await seen(holding('access'))).toEqual([]);
});

it('opens no group file while no entity is a group', async () => {
  const names = ['group.role.a', 'language/fi/group.role.a', 'group.type.a', 'a.group.permissions'];
  const config = folder(Object.fromEntries(names.map((name) => [`${name}.yml`, '\t- : ['])));
  const access = await createAccess({ config, strict: true });
  expect([access.roles.list().length, access.notices]).toEqual([2, []]);
});

it('passes over the roles of unknown types with one notice, whatever they hold', async () => {
  const { access } = await start(
    {
      'group.role.club-a.yml': 'group_type: club\naudience: member\nadmin: 7',
      'group.role.club-b.yml': 'group_type: club\npermissions: [undefined]',
      'language/fi/group.role.club-b.yml': '\t- : [',
      'group.type.club.yml': '\t- : [',
    },
    { roles: [{ id: 'typo', groupType: 'projetc' }], strict: true },
  );
  expect(said(access.notices)).toEqual([
    'unused-group-type: No entity has the group "club", so its 2 roles are passed over. ' +
      'No entity has the group "projetc", so its role "typo" is passed over. Did you mean "project"?',
  ]);
  expect(['club-a', 'club-b', 'typo'].filter((id) => roleOf(access, id))).toEqual([]);
});

it.each([
  [`${READER}audience: member`, ':3:1 Group role "x": "audience" is a key of Group 1'],
  [`${READER}internal: false`, '"internal" is a key of Group 1'],
  ['permissions: [read]', 'it needs a "group_type"'],
  ['', 'it needs a "group_type"'],
  ['groupType: project', 'Did you mean "group_type"?'],
  [`${READER}is_admin: true`, 'Did you mean "admin"?'],
  [`${READER}admin: 'false'`, '"admin" must be true or false'],
  [`${READER}scpoe: insider`, 'Did you mean "scope"?'],
  [`${READER}scope: insder`, ':3:1 Group role "x": the scope must be one of'],
  [`${READER}scope: outsider\nglobalRole: admin`, 'Did you mean "global_role"?'],
  [`${READER}scope: outsider\nsite_role: admin`, 'Did you mean "global_role"?'],
  [`${READER}scope: outsider\nglobal_role: [admin]`, '"global_role" must be text'],
  [`${READER}global_role: admin`, 'only an "insider" or "outsider" role has a global role'],
  [`${READER}staus: false`, 'Did you mean "status"?'],
  [`${READER}id: y`, "differs from the file's name"],
])('refuses the group role %j', async (text, message) => {
  await expect(start({ 'group.role.x.yml': text })).rejects.toThrow(message);
});

it.each([
  [{ 'group.role.x.yml': READER, 'user.role.x.yml': 'weight: 1' }, 'cannot share an id'],
  [{ 'group.role.x.yml': READER, 'm/config/install/user.role.x.yml': '' }, 'cannot share an id'],
  [{ 'group.role.secret.yml': READER }, 'cannot share an id'],
  [{ 'user.role.lead.yml': 'weight: 1' }, 'cannot share an id'],
  [{ 'group.role.authenticated.yml': READER }, 'the id of the built-in role'],
])('keeps ids unique across both kinds: %j', async (files, message) => {
  await expect(start(files)).rejects.toThrow(message);
});

it.each([
  ['secert', 'does not exist. Did you mean "secret"?'],
  ['lead', 'is a group role, and must be a site role.'],
])('warns of the global role %j, which gives the role to nobody', async (id, cause) => {
  const { access, seen } = await start({
    'group.role.x.yml': `${READER}scope: outsider\nglobal_role: ${id}`,
  });
  expect(said(access.problems)).toEqual([
    `unknown-global-role: Nobody has the group role "x": its global role "${id}" ${cause}`,
  ]);
  expect(await seen(holding(id))).toEqual([]);
});

it('grants nothing by a group role that is switched off', async () => {
  const { access, seen } = await start({ 'group.role.x.yml': `${READER}status: false` });
  expect(access.problems.map(({ code }) => code)).toEqual(['role-disabled']);
  expect(await seen(member('project 1 x'))).toEqual([]);
});

it('keeps a user.role file with a "group_type" a site role, and says so', async () => {
  const { access, seen } = await start({ 'user.role.x.yml': READER }, { strict: true });
  expect(roleOf(access, 'x').extra).toEqual({ group_type: 'project' });
  expect(said(access.notices)).toEqual([expect.stringMatching(/^ignored-key.*is a site role/)]);
  expect(await seen(holding('x'))).toEqual([1, 2, 3, 4, 5]);
});

it("prefers the site's export to a module's default, in any order", async () => {
  const site = folder({ 'group.role.x.yml': 'group_type: project' });
  const modules = folder({ 'm/config/install/group.role.x.yml': READER });
  const { seen } = await tenants({ config: [site, modules] });
  expect(await seen(member('project 1 x'))).toEqual([]);
});

it('points out a later file that widens a scope, and a misnamed file', async () => {
  const first = folder({ 'group.role.x.yml': READER, 'group.roles.y.yml': READER });
  const later = folder({ 'group.role.x.yml': `${READER}scope: outsider` });
  expect(said((await tenants({ config: [first, later] })).access.notices)).toEqual([
    expect.stringMatching(/^unread-role.*"group.role.<id>.yml"/),
    expect.stringMatching(/^replaced-role.*makes it an outsider role of "project"/),
  ]);
});

describe('a reload with no store', () => {
  it("applies a file's change, and keeps those made at run time", async () => {
    const config = folder({ 'group.role.x.yml': 'group_type: project' });
    const { access, run } = await tenants({ config });
    await access.roles.grant('x', ['write']);
    writeFiles(config, { 'group.role.x.yml': READER });
    await access.reload();
    expect(await run('mutation { close(id: 1) }', member('project 1 x'))).toEqual({
      data: { close: true },
    });
  });

  it('does not hand grants made at run time to a wider scope', async () => {
    const config = folder({ 'group.role.x.yml': 'group_type: project' });
    const { access, seen } = await tenants({ config });
    await access.roles.grant('x', ['read']);
    await access.roles.update('x', { isAdmin: true });
    writeFiles(config, { 'group.role.x.yml': 'group_type: project\nscope: outsider' });
    await access.reload();
    expect([roleOf(access, 'x').scope, await seen(holding())]).toEqual(['outsider', []]);
  });

  it('does not turn a group role into the site role whose id it took', async () => {
    const { access, seen } = await tenants();
    await access.roles.delete('secret');
    await access.roles.create({ id: 'secret', groupType: 'org', permissions: ['read'] });
    await access.reload();
    expect([await seen(holding('secret')), await seen(member('org 2 secret'))]).toEqual([[], [3]]);
  });
});

describe('a tool with no engine', () => {
  const PLAIN = 'type Query { a(id: ID!): Int @public }';
  const GROUPED = 'type Query { a(id: ID!): Int @permission(all: ["ban"], entity: "Team") }';
  const FILES = {
    'config/team.group.permissions.yml': 'ban: { restrict access: true }',
    'config/group.type.team.yml': 'label: Team',
    'config/group.role.visitor.yml':
      'group_type: team\nscope: outsider\nglobal_role: anonymous\nadmin: true\npermissions: [ban]',
    'config/group.role.all.yml': 'group_type: team\nscope: insider\nadmin: true',
  };
  const OLD = { 'config/group.role.old.yml': 'group_type: club\naudience: member' };
  const check = (files, ...flags) =>
    fieldgate(folder(files), 'check', '--schema', '@s.graphql', '--config', '@config', ...flags);

  it('reads group files if a @permission has an entity, and warns of grants to everyone', async () => {
    const { code, out } = await check({ ...FILES, 's.graphql': GROUPED });
    expect(code).toBe(0);
    expect(out).toContain('1 permissions file, 0 role files, 2 group roles, 1 group type');
    expect(out.match(/warning: .*/g)).toEqual([
      'warning: Role "visitor" grants every permission to outsiders of each "team". [everyone-is-admin]',
      'warning: Role "visitor" grants the restricted permission "ban" to outsiders of each "team". [restricted-grant]',
    ]);
  });

  it('reads them for such a rule in a file too', async () => {
    const rules = 'Query.a: { _permission: { all: [ban], entity: Team } }';
    const sdl = 'type Query { a(id: ID!): Int }';
    const { code } = await check({ ...FILES, 's.graphql': sdl, 'config/api.access.yml': rules });
    expect(code).toBe(0);
  });

  it('otherwise reads them only with --groups', async () => {
    const files = { ...FILES, ...OLD, 's.graphql': PLAIN };
    expect((await check(files, '--strict')).code).toBe(0);
    expect((await check(files, '--groups')).out).toContain('a key of Group 1');
  });

  it('generates the names of group permissions by the same rule', async () => {
    const generate = async (sdl, files, groups?) => {
      const config = `${folder(files)}/config`;
      return (await plugin(buildSchema(accessTypeDefs + sdl), [], { config, groups })).content;
    };
    expect(await generate(GROUPED, FILES)).toContain('"ban"');
    expect(await generate(PLAIN, { ...FILES, ...OLD })).not.toContain('"ban"');
    expect(await generate(PLAIN, { ...FILES, ...OLD }, ['team'])).toContain('"ban"');
  });
});
