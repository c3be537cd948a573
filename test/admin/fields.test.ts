import { accessTypeDefs, yamlRoleStore } from 'fieldgate';
import { adminFields, useAdminPage } from 'fieldgate/admin';
import { useAccess } from 'fieldgate/yoga';
import { createSchema, createYoga } from 'graphql-yoga';
import { expect, it } from 'vitest';
import { folder } from '../fixtures/folder.js';
import { admin, brief, createTestAccess, holding, userHeader, userOf } from '../fixtures/setup.js';

const MANAGE = 'administer permissions';
const manager = holding(MANAGE);

async function start(guard) {
  const roles = [{ id: 'deputy', permissions: [MANAGE] }];
  const { access } = await createTestAccess({ roles, roleStore: yamlRoleStore(folder()) });
  const part = adminFields(access);
  const yoga = createYoga({
    logging: false,
    schema: createSchema({
      typeDefs: [accessTypeDefs, part.typeDefs, 'type Query { a: Int @public }'],
      resolvers: part.resolvers,
    }),
    plugins: [
      useAccess(access, { account: ({ request }) => userOf(request), ...guard }),
      useAdminPage(access),
    ],
  });
  async function run(query, user, headers, body = JSON.stringify({ query })) {
    const all = { 'content-type': 'application/json', ...userHeader(user), ...headers };
    return brief(
      await (
        await yoga.fetch('http://localhost/graphql', { method: 'POST', headers: all, body })
      ).json(),
    );
  }
  return { access, yoga, run };
}

const CHANGES = [
  'fieldgateCreateRole(id: "clerk", label: "Clerk", permissions: ["write"]) { label }',
  'fieldgateUpdateRole(id: "clerk", weight: 9) { weight }',
  'fieldgateGrant(role: "clerk", permissions: ["read"]) { permissions }',
  'fieldgateRevoke(role: "clerk", permissions: ["write"]) { permissions }',
  'fieldgateChangeGrants(changes: [{ role: "clerk", grant: ["secret"] }])',
  'fieldgateDeleteRole(id: "secret")',
  'fieldgateOrderRoles(ids: ["clerk", "admin"])',
];

it('refuses to start without a store', async () => {
  const { access } = await createTestAccess();
  for (const use of [adminFields, useAdminPage])
    expect(() => use(access)).toThrow('needs the option "roleStore"');
});

it.each([{}, { mode: 'report', unguarded: 'allow' }])(
  'works only for administrators under %j',
  async (guard) => {
    const { run, access } = await start(guard);
    const [before, mutation] = [access.roles.list(), `mutation { ${CHANGES.join(' ')} }`];
    expect((await run(mutation, holding('write'))).errors).toEqual(
      CHANGES.map(() => expect.stringMatching(/^FORBIDDEN/)),
    );
    expect((await run('{ fieldgateAdmin { isAdmin } }')).errors).toEqual([
      'UNAUTHENTICATED fieldgateAdmin',
    ]);
    expect(access.roles.list()).toEqual(before);
    expect(Object.values((await run(mutation, manager)).data)).toEqual([
      { label: 'Clerk' },
      { weight: 9 },
      { permissions: ['read', 'write'] },
      { permissions: ['read'] },
      true,
      true,
      true,
    ]);
  },
);

it.each([
  ['fieldgateCreateRole(id: "x", label: "X", isAdmin: true) { id }', manager, 'FORBIDDEN'],
  ['fieldgateUpdateRole(id: "read", isAdmin: true) { id }', manager, 'FORBIDDEN'],
  ['fieldgateUpdateRole(id: "admin", label: "Mine") { id }', manager, 'FORBIDDEN'],
  ['fieldgateUpdateRole(id: "admin", weight: 7, isAdmin: false) { id }', manager, 'FORBIDDEN'],
  ['fieldgateGrant(role: "admin", permissions: ["read"]) { id }', manager, 'FORBIDDEN'],
  ['fieldgateOrderRoles(ids: ["write", "read", "nobody"])', admin, 'BAD_USER_INPUT'],
  ['fieldgateOrderRoles(ids: ["write", "read", "write"])', admin, 'BAD_USER_INPUT'],
  ['fieldgateDeleteRole(id: "admin")', manager, 'FORBIDDEN'],
  ['fieldgateUpdateRole(id: "admin", isAdmin: false) { id }', admin, 'FORBIDDEN'],
  [`fieldgateRevoke(role: "${MANAGE}", permissions: ["${MANAGE}"]) { id }`, manager, 'FORBIDDEN'],
  [`fieldgateDeleteRole(id: "${MANAGE}")`, manager, 'FORBIDDEN'],
  [
    'fieldgateChangeGrants(changes: [{ role: "read", grant: ["write"] }, { role: "nobody" }])',
    admin,
    'BAD_USER_INPUT',
  ],
  ['fieldgateCreateRole(id: "../x", label: "X") { id }', admin, 'BAD_USER_INPUT'],
])('refuses %s whole', async (field, caller, code) => {
  const { run, access } = await start();
  const before = access.roles.list();
  expect((await run(`mutation { x: ${field} }`, caller)).errors).toEqual([`${code} x`]);
  expect(access.roles.list()).toEqual(before);
});

it('orders roles of equal weight, and from then on changes only those that move', async () => {
  const { run, access } = await start();
  const order = (ids) =>
    run(`mutation { fieldgateOrderRoles(ids: ${JSON.stringify(ids)}) }`, manager);
  const weights = () => access.roles.list().map(({ id, weight }) => [id, weight]);
  const ids = access.roles
    .list()
    .map(({ id }) => id)
    .reverse();
  expect(await order(ids)).toEqual({ data: { fieldgateOrderRoles: true } });
  expect(weights()).toEqual(ids.map((id, at) => [id, at]));

  await access.roles.update(ids[0], { weight: -10 });
  const rest = weights().slice(3);
  await order([ids[2], ids[0]]);
  expect(weights()).toEqual([[ids[2], -10], [ids[1], 1], [ids[0], 2], ...rest]);
});

it('lets only one of two administrators remove the other at the same moment', async () => {
  const { run } = await start();
  const remove = (id, caller) => run(`mutation { x: fieldgateDeleteRole(id: "${id}") }`, caller);
  const results = await Promise.all([remove('deputy', manager), remove(MANAGE, holding('deputy'))]);
  expect(results.filter(({ errors }) => errors)).toHaveLength(1);
});

const query = 'mutation { x: fieldgateDeleteRole(id: "read") }';
it.each([
  [{ 'content-type': 'application/x-www-form-urlencoded' }, `query=${query}`, false],
  [{ cookie: 'a=1', 'sec-fetch-site': 'same-site' }, undefined, false],
  [{ cookie: 'a=1', origin: 'https://elsewhere.example' }, undefined, false],
  [{ cookie: 'a=1', origin: 'null' }, undefined, false],
  [{ cookie: 'a=1', 'sec-fetch-site': 'same-origin' }, undefined, true],
  [{ 'sec-fetch-site': 'cross-site' }, undefined, true],
])('cannot be driven by another site: %j', async (headers, body, works) => {
  const { run } = await start();
  expect((await run(query, admin, headers, body)).errors).toEqual(
    works ? undefined : ['FORBIDDEN x'],
  );
});

it('serves a page that cannot be framed or load from elsewhere', async () => {
  const { headers } = await (await start()).yoga.fetch('http://localhost/permissions');
  expect(headers.get('content-security-policy')).toMatch(
    /^default-src 'none'.*frame-ancestors 'none'/,
  );
});
