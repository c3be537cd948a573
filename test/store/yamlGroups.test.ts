import { yamlRoleStore } from 'fieldgate';
import { expect, it } from 'vitest';
import { member, tenants } from '../fixtures/tenants.js';
import { fieldgate } from '../fixtures/cli.js';
import { folder, writeFiles } from '../fixtures/folder.js';
import { filesIn } from './history.js';
import { startOn } from './storeCases.js';

const LEAD = '# Ours.\ngroup_type: project\nadmin: false\npermissions:\n  - read\n';
const CLUB = 'group_type: club\naudience: member\n';

it('writes a group role as Drupal does', async () => {
  const dir = folder();
  await tenants({ roleStore: yamlRoleStore(dir) });
  expect(filesIn(dir)['group.role.guest.yml']).toBe(
    'status: true\nid: guest\nlabel: guest\nweight: 0\nadmin: false\nscope: individual\n' +
      "global_role: null\ngroup_type: project\npermissions:\n  - 'read'\n",
  );
  expect(JSON.parse(filesIn(dir)['.fieldgate.json'])).toMatchObject({
    format: 2,
    groupTypes: ['org', 'project'],
  });
});

it('leaves group files alone while no entity is a group', async () => {
  const files = { 'group.role.lead.yml': LEAD, 'group.role.bad.yml': '\t- : [' };
  const dir = folder(files);
  const { roles, role, access } = await startOn(yamlRoleStore(dir));
  await roles.grant('editor', ['write']);
  expect([role('lead'), access.notices]).toEqual([undefined, []]);
  expect(filesIn(dir)).toMatchObject(files);
  expect(JSON.parse(filesIn(dir)['.fieldgate.json']).format).toBe(1);
});

it("takes up the files of its entities' types, and never touches the rest", async () => {
  const dir = folder({ 'group.role.lead.yml': LEAD, 'group.role.fan.yml': CLUB });
  const { access, seen } = await tenants({ roleStore: yamlRoleStore(dir), config: dir });
  expect(access.notices.filter(({ code }) => code === 'unused-group-type')).toHaveLength(1);
  await access.roles.update('lead', { isAdmin: true });
  await expect(access.roles.create({ id: 'fan', groupType: 'org' })).rejects.toThrow(
    'taken by a role of the group type "club"',
  );
  expect(filesIn(dir)).toMatchObject({
    'group.role.lead.yml': LEAD.replace('false', 'true'),
    'group.role.fan.yml': CLUB,
  });
  expect(await seen(member('project 1 lead'))).toEqual([1]);
  writeFiles(dir, { 'group.role.lead.yml': 'group_type: project' });
  await access.reload();
  expect(await seen(member('project 1 lead'))).toEqual([]);
});

it('warns of a stored role whose global role was removed by hand', async () => {
  const dir = folder({ 'group.role.lead.yml': `${LEAD}scope: insider\nglobal_role: staff` });
  const { access } = await tenants({ roleStore: yamlRoleStore(dir), strict: true });
  expect(access.problems.map(({ code }) => code)).toContain('unknown-global-role');
});

it('does not let an import put in force a file that it did not show', async () => {
  const root = folder({
    'store/user.role.a.yml': 'weight: 1',
    'store/group.role.stray.yml': 'group_type: project\nscope: outsider\nadmin: true',
  });
  await tenants({ roleStore: yamlRoleStore(`${root}/from`) });
  const command = (...args) =>
    fieldgate(root, 'roles', 'import', '@from', '--store', '@store', ...args);
  expect((await command()).err).toContain('the group role "stray", which was not read');
  expect((await command('--groups')).out).toContain('delete stray\n');
});
