import { accessTypeDefs, permissionsField, yamlRoleStore } from 'fieldgate';
import { adminFields, useAdminPage } from 'fieldgate/admin';
import { useAccess } from 'fieldgate/yoga';
import { createSchema, createYoga } from 'graphql-yoga';
import { folder } from '../fixtures/folder.js';
import { brief, createTestAccess, table, userHeader, userOf } from '../fixtures/setup.js';

const ROLES = [
  { id: 'lead', label: 'Lead', groupType: 'project', weight: 1, permissions: ['read', 'write'] },
  { id: 'guest', label: 'Guest', groupType: 'project', weight: 3 },
  { id: 'clerk', label: 'Clerk', groupType: 'org', weight: 2 },
  { id: 'owner', label: 'Owner', groupType: 'org', weight: 4, isAdmin: true },
];

const group = (type) => table([{ id: 1 }], { properties: { id: 'integer' }, group: type }).entity;

/** A site with two group types, the role mutations and the page. `visitor` is who a browser is. */
export async function groupSite({
  groupRoles = ROLES,
  roles = [],
  visitor = null,
  ...options
} = {}) {
  const { access } = await createTestAccess({
    roles: [...groupRoles, ...roles],
    entities: { Org: group('org'), Project: group('project') },
    roleStore: yamlRoleStore(folder()),
    ...options,
  });
  const parts = [adminFields(access), permissionsField(access)];
  const yoga = createYoga({
    logging: false,
    schema: createSchema({
      typeDefs: [accessTypeDefs, ...parts.map((part) => part.typeDefs), 'type Query'],
      resolvers: parts.map((part) => part.resolvers),
    }),
    plugins: [
      useAccess(access, { account: ({ request }) => userOf(request) ?? visitor }),
      useAdminPage(access),
    ],
  });
  async function raw(query, user) {
    const headers = { 'content-type': 'application/json', ...userHeader(user) };
    const request = { method: 'POST', headers, body: JSON.stringify({ query }) };
    return (await yoga.fetch('http://localhost/graphql', request)).json();
  }
  const run = async (query, user) => brief(await raw(query, user));
  return {
    access,
    yoga,
    raw,
    run,
    stored: (id) => access.roles.list().find((role) => role.id === id),
    grantedOn: async (entity, user) =>
      (await run(`{ permissions { grantedOn(entity: "${entity}", id: 1) } }`, user)).data
        .permissions.grantedOn,
  };
}
