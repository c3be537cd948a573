import { RoleChangeError } from 'fieldgate';
import { expect, it } from 'vitest';
import { member, tenants } from '../fixtures/tenants.js';
import { createTestAccess } from '../fixtures/setup.js';

it('creates, changes and deletes a group role, each in force at once', async () => {
  const { access, seen } = await tenants();
  const helper = member('project 2 helper');
  await access.roles.create({ id: 'helper', groupType: 'project' });
  expect(await seen(helper)).toEqual([]);
  await access.roles.grant('helper', ['read']);
  await access.roles.update('helper', { label: 'Helper' });
  expect(await seen(helper)).toEqual([2]);
  expect(await seen({ id: 'u1', roles: ['helper'] })).toEqual([]);
  expect(access.roles.list().find(({ id }) => id === 'helper')).toMatchObject({
    label: 'Helper',
    groupType: 'project',
    scope: 'individual',
  });
  await access.roles.revoke('helper', ['read']);
  expect(await seen(helper)).toEqual([]);
  await access.roles.update('helper', { isAdmin: true });
  expect(await seen(helper)).toEqual([2]);
  await access.roles.delete('helper');
  expect(await seen(helper)).toEqual([]);
});

it('gives an insider role to every signed-in member unless it names a site role', async () => {
  const { access, seen } = await tenants();
  const role = { groupType: 'org', scope: 'insider', permissions: ['read'] };
  await access.roles.create({ ...role, id: 'cleared', globalRole: 'secret' });
  expect(await seen(member('org 1'))).toEqual([]);
  expect(await seen({ ...member('org 1'), roles: ['secret'] })).toEqual([1, 2]);
  await access.roles.create({ ...role, id: 'staff' });
  expect(await seen(member('org 2'))).toEqual([3]);
});

const insider = { id: 'x', groupType: 'org', scope: 'insider' };
it.each([
  [{ id: 'x', groupType: 'projcet' }, 'has the group type "projcet". Did you mean "project"?'],
  [{ id: 'x', groupType: null }, '"groupType" must be a non-empty string'],
  [{ id: 'x', scope: 'insider' }, 'only a role with a group type has a scope'],
  [{ id: 'x', groupType: 'org', globalRole: 'read' }, 'only an "insider" or "outsider" role'],
  [{ ...insider, scope: 'insder' }, 'Did you mean "insider"?'],
  [{ ...insider, globalRole: 'secrte' }, 'unknown global role "secrte". Did you mean "secret"?'],
  [{ ...insider, globalRole: 'lead' }, 'must be a site role, but "lead" is a group role'],
  [{ ...insider, id: 'anonymous' }, 'The role "anonymous" exists already.'],
  [{ id: 'Lead' }, 'The role "lead" exists already.'],
])('refuses to create %j', async (role, message) => {
  const { access } = await tenants();
  const before = access.roles.list();
  const error = await access.roles.create(role).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(RoleChangeError);
  expect(error.message).toContain(message);
  expect(access.roles.list()).toEqual(before);
});

it('refuses a group role where no entity is a group', async () => {
  const { access } = await createTestAccess();
  await expect(access.roles.create(insider)).rejects.toThrow('no entity has the group type "org"');
});

it.each(['groupType', 'scope', 'globalRole'])('does not update %s', async (key) => {
  const { access } = await tenants();
  await expect(access.roles.update('lead', { [key]: 'org' })).rejects.toThrow(
    `"${key}" cannot be updated`,
  );
});

it('keeps a site role for as long as a group role names it', async () => {
  const { access } = await tenants({ roles: [{ ...insider, globalRole: 'secret' }] });
  await expect(access.roles.delete('secret')).rejects.toThrow(
    'The role "secret" cannot be deleted while a group role names it. Delete "x" first.',
  );
  await access.roles.delete('x');
  await access.roles.delete('secret');
  expect(access.roles.list().map(({ id }) => id)).not.toContain('secret');
});
