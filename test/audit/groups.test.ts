import { makeExecutableSchema } from '@graphql-tools/schema';
import { accessTypeDefs, yamlRoleStore } from 'fieldgate';
import { adminFields } from 'fieldgate/admin';
import { createTester } from 'fieldgate/testing';
import { describe, expect, it } from 'vitest';
import { member, SDL, tenants } from '../fixtures/tenants.js';
import { fieldgate } from '../fixtures/cli.js';
import { folder, writeFiles } from '../fixtures/folder.js';
import { scratch } from '../fixtures/page.js';
import { admin } from '../fixtures/setup.js';

const SCHEMA = `type Query {
  org(id: ID!): Int @permission(all: ["read"], entity: "Org")
  task(id: ID!): Int @permission(all: ["read"], entity: "Task")
  close(id: ID!): Int @permission(all: ["audit", "write"], entity: "Task")
  edit(id: ID!): Int @customAccess(check: "edit", entity: "Task")
  site: Int @permission(all: ["read"])
}`;
const ROLES = {
  clerk: 'group_type: org\npermissions: [audit]',
  owner: 'group_type: org\nadmin: true',
  dev: 'group_type: project\npermissions: [read]',
};
const ACCESS = ['--access', '@access.mjs'];

function site(head = {}, base = {}) {
  const config = (name, roles) => [
    [`${name}/app.group.permissions.yml`, 'read: R\nwrite: W\naudit: A\nedit own: E\n'],
    ...Object.entries({ ...ROLES, ...roles }).map(([id, text]) => [
      `${name}/group.role.${id}.yml`,
      `label: ${id}\n${text}\n`,
    ]),
  ];
  const root = scratch();
  writeFiles(root, {
    ...Object.fromEntries([...config('head', head), ...config('base', base)]),
    's.graphql': SCHEMA,
    'access.mjs': `import { createAccess } from 'fieldgate';
      const load = () => [];
      const inside = (name, entity) => ({
        load,
        properties: { id: 'string', authorId: 'string', key: name === 'org' ? 'integer' : 'string' },
        relations: { [name]: { entity, key: 'key' } },
        in: name,
      });
      export default () => createAccess({
        config: new URL('head', import.meta.url),
        entities: {
          Org: { load, properties: { id: 'integer' }, group: 'org' },
          Project: { ...inside('org', 'Org'), group: 'project' },
          Task: inside('project', 'Project'),
        },
        checks: { edit: { where: ({ account }) => ({ HAS: 'edit own', authorId: account.id }) } },
      });`,
  });
  const run = (...args) => fieldgate(root, ...args, '--schema', '@s.graphql', '--config', '@head');
  async function diff(...args) {
    const flags = ['--base-config', '@base', '--fail-on-gain', '--format', 'csv'];
    const { code, out } = await run('diff', ...flags, ...args);
    return [code, ...out.trim().split('\r\n').slice(1)];
  }
  return { run, diff };
}

describe('matrix', () => {
  it('has a column for each group role, after the site roles', async () => {
    expect((await site().run('matrix', ...ACCESS)).out).toBe(`\
Field        anonymous  authenticated  clerk  owner      dev
Query.close  no         no             no     some rows  no
Query.edit   no         no             no     some rows  no
Query.org    no         no             no     some rows  no
Query.site   no         no             no     no         no
Query.task   no         no             no     some rows  some rows
`);
  });

  it('says "check" without --access, where a row may be in a group of any type', async () => {
    const { out } = await site().run('matrix', '--only', 'Query.org,Query.site');
    expect(out).toMatch(/Query.org +no +no +no +check +check\nQuery.site( +no){5}\n/);
  });

  it('gives outsider roles to site roles, and insider roles to all members', async () => {
    const { run } = site({
      guest: 'group_type: org\nscope: outsider\nglobal_role: anonymous\npermissions: [read]',
      staff: 'group_type: org\nscope: insider\npermissions: [read]',
    });
    const { fields } = JSON.parse((await run('matrix', '--json', ...ACCESS)).out);
    expect(fields['Query.org']).toEqual({
      ...{ anonymous: 'yes', guest: 'yes', authenticated: 'no', dev: 'no' },
      ...{ clerk: 'some rows', owner: 'some rows', staff: 'some rows' },
    });
  });
});

describe('explain', () => {
  it("takes the names of one rule from two groups' roles", async () => {
    const { run } = site({ dev: 'group_type: project\npermissions: [write]' });
    const { out } = await run('explain', 'Query.close', '--role', 'dev', 'clerk', ...ACCESS);
    expect(out).toBe(`Query.close for authenticated + dev + clerk: allowed for some rows

@permission(all: ["audit","write"], entity: "Task"): met by some rows
  on Query.close, at s.graphql:4:23
  condition: project matches (org matches (id is the caller's group)) and project matches (id is the caller's group)
  "audit" is granted by clerk
  "write" is granted by dev
`);
  });

  it('names the group roles that have what a condition asks for', async () => {
    const { out } = await site().run('explain', 'Query.edit', '--role', 'dev', ...ACCESS);
    expect(out).toContain(
      '"edit own" is lacking in authenticated and dev (in a group, it comes with owner)',
    );
  });

  it('refuses an anonymous member', async () => {
    const { code, err } = await site().run('explain', 'Query.org', '--role', 'anonymous', 'dev');
    expect([code, err]).toEqual([2, 'error: An anonymous caller has no other role.\n']);
  });
});

describe('diff', () => {
  it.each([[ACCESS], [[]]])('fails on a grant to a group role, with %j', async (flags) => {
    const changed = { clerk: 'group_type: org\npermissions: [audit, read]' };
    const cell = flags.length > 0 ? 'some rows' : 'check';
    expect(await site(changed).diff(...flags)).toEqual([
      1,
      `gain,clerk,Query.org,no,${cell}`,
      `gain,clerk,Query.task,no,${cell}`,
    ]);
    expect((await site({}, changed).diff(...flags)).slice(0, 2)).toEqual([
      0,
      `loss,clerk,Query.org,${cell},no`,
    ]);
    expect(await site().diff(...flags)).toEqual([0]);
  });

  it('sees a grant that a condition asks for', async () => {
    const { diff } = site({ dev: 'group_type: project\npermissions: [read, edit own]' });
    expect(await diff(...ACCESS)).toEqual([1, 'gain,dev,Query.edit,no,some rows']);
  });

  it("sees a grant that opens a field only beside another group's role", async () => {
    const { diff } = site({ dev: 'group_type: project\npermissions: [read, write]' });
    expect(await diff(...ACCESS)).toContain('gain,dev + clerk,Query.close,no,some rows');
    expect(await diff('--role', 'dev')).toContain('gain,dev + clerk,Query.close,no,check');
  });

  it('sees a role become an admin, or go to all members', async () => {
    const promoted = await site({ dev: 'group_type: project\nadmin: true' }).diff(...ACCESS);
    expect(promoted).toContain('gain,dev,Query.close,no,some rows');
    const widened = await site({ dev: `${ROLES.dev}\nscope: insider` }).diff(...ACCESS);
    expect(widened).toEqual([1, 'gain,dev,Query.task,no,some rows']);
  });
});

it("gives the page a group role's reach", async () => {
  const { access } = await tenants({ roleStore: yamlRoleStore(folder()) });
  const { typeDefs, resolvers } = adminFields(access);
  const schema = makeExecutableSchema({ typeDefs: [accessTypeDefs, SDL, typeDefs], resolvers });
  const { data } = await createTester(schema, access).run(
    admin,
    `{ fieldgateAdmin { reach(role: "guest") {
      coordinate access rules { condition permissions { grantedBy } }
    } } }`,
  );
  expect(data.fieldgateAdmin.reach).toContainEqual({
    coordinate: 'Query.project',
    access: 'some rows',
    rules: [{ condition: "id is the caller's group", permissions: [{ grantedBy: ['guest'] }] }],
  });
});

it('lets the tester run as a member, a token and an account with permissions of its own', async () => {
  const { schema, access } = await tenants({ allowExtraPermissions: true });
  const { run, matrix } = createTester(schema, access);
  const seen = async (user) => (await run(user, '{ tasks { id } }')).data.tasks.length;
  expect(await seen(member('org 1 owner'))).toBe(2);
  expect(await seen({ ...member('org 1 owner'), onlyPermissions: ['write'] })).toBe(0);
  expect(await seen({ ...member(), extraPermissions: ['read'] })).toBe(5);
  expect(matrix()['Query.project']).toMatchObject({
    read: 'yes',
    guest: 'some rows',
    editor: 'no',
  });
});
