import { expect, it } from 'vitest';
import { member } from '../fixtures/tenants.js';
import { admin, holding } from '../fixtures/setup.js';
import { groupSite } from './groupSite.js';

const MANAGE = 'administer permissions';
const manager = holding(MANAGE);
const GRANT = 'mutation { x: fieldgateGrant(role: "guest", permissions: ["read"]) { id } }';
const PROMOTE = 'mutation { x: fieldgateUpdateRole(id: "guest", isAdmin: true) { id } }';

it('creates a group role that is in force at once', async () => {
  const { run, grantedOn } = await groupSite();
  const created = await run(
    `mutation {
      a: fieldgateCreateRole(id: "a", label: "A", groupType: "org", scope: "outsider", globalRole: "anonymous", permissions: ["read"]) { ...kind }
      b: fieldgateCreateRole(id: "b", label: "B", groupType: "org", scope: null) { ...kind }
      c: fieldgateCreateRole(id: "c", label: "C", groupType: null) { ...kind }
    }
    fragment kind on FieldgateRole { groupType scope globalRole }`,
    manager,
  );
  expect(created.data).toEqual({
    a: { groupType: 'org', scope: 'outsider', globalRole: 'anonymous' },
    b: { groupType: 'org', scope: 'individual', globalRole: null },
    c: { groupType: null, scope: null, globalRole: null },
  });
  expect([await grantedOn('Org'), await grantedOn('Project')]).toEqual([['read'], []]);
});

it('lists the group types and their roles in both catalogs', async () => {
  const { run } = await groupSite();
  const catalog = 'catalog { groupTypes { id label } roles { id groupType } }';
  const { data } = await run(`{ fieldgateAdmin { ${catalog} } permissions { ${catalog} } }`, admin);
  expect(data.permissions).toEqual(data.fieldgateAdmin);
  expect(data.permissions.catalog.groupTypes).toEqual([
    { id: 'org', label: 'org' },
    { id: 'project', label: 'project' },
  ]);
  expect(data.permissions.catalog.roles).toContainEqual({ id: 'lead', groupType: 'project' });
});

it.each([
  ['fieldgateCreateRole(id: "x", label: "X", groupType: "orgs") { id }', 'Did you mean "org"?'],
  ['fieldgateCreateRole(id: "x", label: "X", groupType: "") { id }', 'a non-empty string'],
  ['fieldgateCreateRole(id: "x", label: "X", scope: "insider") { id }', 'with a group type'],
  ['fieldgateOrderRoles(ids: ["guest", "clerk"])', '"guest" and "clerk" have no order'],
  ['fieldgateOrderRoles(ids: ["guest", "read"])', '"guest" and "read" have no order'],
  ['fieldgateDeleteRole(id: "secret")', 'Delete "cleared" first'],
])('says what is wrong with %s', async (field, message) => {
  const roles = [{ id: 'cleared', groupType: 'org', scope: 'insider', globalRole: 'secret' }];
  const { raw, access } = await groupSite({ roles });
  const before = access.roles.list();
  expect((await raw(`mutation { ${field} }`, admin)).errors).toMatchObject([
    { message: expect.stringContaining(message), extensions: { code: 'BAD_USER_INPUT' } },
  ]);
  expect(access.roles.list()).toEqual(before);
});

it.each([
  ['an admin role', member('org 1 owner')],
  ['a role that grants it', member('org 1 deputy')],
  ['an insider role', member('project 1')],
  ['an outsider role', { ...member(), roles: ['secret'] }],
  ['a group role among the site roles', holding('owner', 'deputy')],
  [
    'extra permissions in a membership',
    { ...member(), memberships: [{ type: 'org', id: 1, roles: [], extraPermissions: [MANAGE] }] },
  ],
])('lets nobody administer roles through %s', async (_, caller) => {
  const permissions = [MANAGE];
  const { run, stored } = await groupSite({
    allowExtraPermissions: true,
    roles: [
      { id: 'deputy', groupType: 'org', permissions },
      { id: 'inside', groupType: 'project', scope: 'insider', permissions },
      { id: 'outside', groupType: 'org', scope: 'outsider', globalRole: 'secret', isAdmin: true },
    ],
  });
  expect((await run(GRANT, caller)).errors).toEqual(['FORBIDDEN x']);
  const query = '{ fieldgateAdmin { isAdmin } permissions { catalog { roles { id } } } }';
  expect((await run(query, caller)).data).toEqual({
    fieldgateAdmin: null,
    permissions: { catalog: null },
  });
  expect(stored('guest').permissions).toEqual([]);
});

it.each([
  'fieldgateCreateRole(id: "x", label: "X", groupType: "org", isAdmin: true) { id }',
  'fieldgateUpdateRole(id: "clerk", isAdmin: true) { id }',
  'fieldgateUpdateRole(id: "owner", isAdmin: false) { id }',
  'fieldgateGrant(role: "owner", permissions: ["read"]) { id }',
  'fieldgateDeleteRole(id: "owner")',
])("leaves %s to a site's admin", async (field) => {
  const { run, access } = await groupSite();
  const [before, mutation] = [access.roles.list(), `mutation { x: ${field} }`];
  const owner = { ...member('org 1 owner'), roles: [MANAGE] };
  expect((await run(mutation, owner)).errors).toEqual(['FORBIDDEN x']);
  expect(access.roles.list()).toEqual(before);
  expect((await run(mutation, admin)).errors).toBeUndefined();
});

it("leaves it to an admin to create the site role that a group's admin role waits for", async () => {
  const { run, grantedOn } = await groupSite({
    roles: [{ id: 'all', groupType: 'org', scope: 'outsider', globalRole: 'staff', isAdmin: true }],
  });
  const mutation = 'mutation { x: fieldgateCreateRole(id: "staff", label: "Staff") { id } }';
  expect((await run(mutation, manager)).errors).toEqual(['FORBIDDEN x']);
  expect(await grantedOn('Org', holding('staff'))).toEqual([]);
  await run(mutation, admin);
  expect(await grantedOn('Org', holding('staff'))).toContain('secret');
});

it("does not count a group's grant as keeping the caller's access", async () => {
  const { run } = await groupSite();
  const mutation = `mutation { x: fieldgateRevoke(role: "${MANAGE}", permissions: ["${MANAGE}"]) { id } }`;
  const owner = { ...member('org 1 owner'), roles: [MANAGE] };
  expect((await run(mutation, owner)).errors).toEqual(['FORBIDDEN x']);
});

it("keeps an admin's token under its ceiling", async () => {
  const { run } = await groupSite();
  const token = (...onlyPermissions) => ({ ...admin, onlyPermissions });
  expect((await run(GRANT, token('read'))).errors).toEqual(['FORBIDDEN x']);
  expect((await run(GRANT, token(MANAGE))).errors).toBeUndefined();
  expect((await run(PROMOTE, token(MANAGE))).errors).toEqual(['FORBIDDEN x']);
  expect((await run('{ fieldgateAdmin { isAdmin } }', token(MANAGE))).data).toEqual({
    fieldgateAdmin: { isAdmin: false },
  });
});

it("counts an account's extra permissions only where they are allowed", async () => {
  const caller = { ...holding(), extraPermissions: [MANAGE] };
  expect((await (await groupSite()).run(GRANT, caller)).errors).toEqual(['FORBIDDEN x']);
  const { run } = await groupSite({ allowExtraPermissions: true });
  expect((await run(GRANT, { ...caller, onlyPermissions: [] })).errors).toEqual(['FORBIDDEN x']);
  expect((await run(GRANT, caller)).errors).toBeUndefined();
  expect((await run(PROMOTE, caller)).errors).toEqual(['FORBIDDEN x']);
});

it('orders the roles of one group type, and leaves all others as they are', async () => {
  const { run, access } = await groupSite({ roles: [{ id: 'tied', groupType: 'org', weight: 2 }] });
  const weights = (isWanted) =>
    access.roles
      .list()
      .filter(({ groupType }) => isWanted(groupType))
      .map(({ id, weight }) => `${id} ${weight}`);
  const others = weights((type) => type !== 'org');
  await run('mutation { fieldgateOrderRoles(ids: ["owner", "clerk"]) }', manager);
  expect(weights((type) => type === 'org')).toEqual(['owner 0', 'tied 1', 'clerk 2']);
  expect(weights((type) => type !== 'org')).toEqual(others);
});
