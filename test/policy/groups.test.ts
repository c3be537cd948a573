import { setImmediate } from 'node:timers/promises';
import { createAccess } from 'fieldgate';
import { describe, expect, it } from 'vitest';
import { admin, holding, setup, table } from '../fixtures/setup.js';
import { member, tenants, tenantsOnYoga } from '../fixtures/tenants.js';

describe('@permission with an entity', () => {
  it.each([
    [[], []],
    [['project 1 guest'], [1]],
    [['org 1 auditor'], [1, 2]],
    [
      ['org 2 owner', 'project 1 lead'],
      [1, 3],
    ],
    [['project 1', 'project 01 guest'], [1]],
    [['project 99 lead'], []],
    [['project 1 auditor owner read admin unknown'], []],
    [['org 1 lead', 'team 1 lead', 'project abc lead'], []],
  ])('gives the memberships %j the tasks %j', async (memberships, tasks) => {
    const { seen } = await tenants();
    expect(await seen(member(...memberships))).toEqual(tasks);
  });

  it('loads nothing for a caller who passes site-wide, and denies anyone else a missing row', async () => {
    const { run, seen, tasks } = await tenants();
    expect(await seen(holding('read'))).toEqual([1, 2, 3, 4, 5]);
    expect(await run('{ task(id: 77) { id } }', admin)).toEqual({ data: { task: { id: '77' } } });
    expect(tasks.batches).toEqual([]);
    expect((await run('{ task(id: 77) { id } }', member('org 1 owner'))).errors).toEqual([
      'FORBIDDEN task',
    ]);
  });

  it('takes each name from another group, or from the site', async () => {
    const { run } = await tenants();
    const query = '{ tasks { canClose } }';
    const both = { data: { tasks: [{ canClose: true }] } };
    expect(await run(query, member('project 1 guest', 'org 1 editor'))).toEqual(both);
    expect(await run(query, { ...member('project 1 guest'), roles: ['write'] })).toEqual(both);
    expect(await run(query, member('project 1 guest', 'org 2 editor'))).toEqual({
      data: { tasks: [{ canClose: false }] },
    });
  });

  it('takes one batch for each level, and none for the next caller', async () => {
    const { seen, tasks, projects, orgs } = await tenants();
    const batches = () => [tasks, projects, orgs].map((each) => each.batches.length);
    tasks.rows.length = 3;
    await seen(member('org 1 auditor'));
    expect(batches()).toEqual([1, 1, 1]);
    expect(await seen({ ...member('org 2 auditor'), id: 'u2' })).toEqual([3]);
    expect(batches()).toEqual([1, 1, 1]);
  });

  it('follows a row that moves', async () => {
    const { access, seen, projects } = await tenants();
    expect(await seen(member('org 2 auditor'))).toEqual([3]);
    projects.rows[0].orgId = 2;
    await access.invalidate(['Project:1']);
    expect(await seen(member('org 2 auditor'))).toEqual([1, 3]);
  });

  it('follows a row that moves between two fields of one operation', async () => {
    const app = await tenants({
      sdl: 'extend type Query { later: Task }',
      resolvers: {
        Query: {
          async later() {
            await setImmediate();
            app.projects.rows[0].orgId = 2;
            await app.access.invalidate(['Project:1']);
            return { id: 2 };
          },
        },
      },
    });
    app.tasks.rows[1].projectId = 1;
    expect(await app.seen(member('org 1 auditor'))).toEqual([1, 2]);
    expect(await app.run('{ task(id: 1) { id } later { id } }', member('org 1 auditor'))).toEqual({
      data: { task: { id: '1' }, later: null },
      errors: ['FORBIDDEN later'],
    });
  });

  it('judges a deleted group with the memberships from before the write', async () => {
    const { run } = await tenants();
    expect(await run('mutation { dropProject(id: 1) { id } }', member('project 1 lead'))).toEqual({
      data: { dropProject: { id: '1' } },
    });
  });

  it('gives an error for each denied row', async () => {
    const { run } = await tenants({
      sdl: 'extend type Query { some: [Task] }',
      resolvers: { Query: { some: () => [{ id: 2 }, { id: 1 }, { id: 3 }] } },
    });
    expect(await run('{ some { id } }', member('project 1 guest'))).toEqual({
      data: { some: [null, { id: '1' }, null] },
      errors: ['FORBIDDEN some.0', 'FORBIDDEN some.2'],
    });
  });

  it.each([{ hideDenied: true }, { mode: 'reject' }])(
    'counts as a check under %j',
    async (guard) => {
      const { run, seen } = await tenantsOnYoga({ guard });
      expect(await seen(member('project 1 guest'))).toEqual([1]);
      expect(await run('mutation { close(id: 1) }', member())).toEqual({
        data: { close: null },
        errors: ['FORBIDDEN close'],
      });
    },
  );

  it('is written in YAML and in code as _permission', async () => {
    const { run } = await tenants({
      sdl: 'extend type Query { notes(task: ID!): String }',
      resolvers: { Query: { notes: () => 'n' } },
      rules: {
        'Query.notes': { _permission: [{ any: ['write'], entity: 'Task', idArg: 'task' }] },
      },
    });
    expect(await run('{ a: notes(task: 1) b: notes(task: 3) }', member('org 1 editor'))).toEqual({
      data: { a: 'n', b: null },
      errors: ['FORBIDDEN b'],
    });
  });
});

describe('scopes of roles', () => {
  const role = (scope, globalRole) => ({
    roles: [{ id: 'r', groupType: 'project', scope, globalRole, permissions: ['read'] }],
  });

  it('gives an insider role to the members who have its site role', async () => {
    const { seen } = await tenants(role('insider', 'secret'));
    expect(await seen({ ...member('project 2'), roles: ['secret'] })).toEqual([2]);
    expect(await seen(member('project 2 r'))).toEqual([]);
    expect(await seen({ ...member('org 1'), roles: ['secret'] })).toEqual([]);
  });

  it("gives an outsider role to everyone else, an organisation's members too", async () => {
    const { seen } = await tenants(role('outsider'));
    expect(await seen(member('project 2', 'org 1'))).toEqual([1, 3]);
    expect(await seen(member('project 2', 'project 2 guest'))).toEqual([1, 2, 3]);
    expect(await seen(null)).toEqual([]);
    expect(await (await tenants(role('outsider', 'anonymous'))).seen(null)).toEqual([1, 2, 3]);
  });
});

describe('what is held in a group', () => {
  it('never counts site-wide', async () => {
    const { run, access } = await tenants();
    const user = { ...member('org 1 owner'), roles: ['owner', 'lead'] };
    expect(await run('{ permissions { granted isAdmin has(permission: "read") } }', user)).toEqual({
      data: { permissions: { granted: [], isAdmin: false, has: false } },
    });
    expect(access.account(user).hasPermission('read')).toBe(false);
  });

  it('shows in grantedOn, where a missing row looks like a foreign one', async () => {
    const { run } = await tenants();
    const user = { ...member('project 1 lead'), roles: ['secret'] };
    user.memberships.push({ type: 'org', id: 1, roles: [], extraPermissions: ['read', 'unknown'] });
    const ask = (id) => `t${id}: grantedOn(entity: "Task", id: ${id})`;
    expect(
      (await run(`{ permissions { ${[1, 2, 3, 77].map(ask)} } }`, user)).data.permissions,
    ).toEqual({
      t1: ['read', 'secret', 'write'],
      t2: ['read', 'secret'],
      t3: ['secret'],
      t77: ['secret'],
    });
    expect(
      (await run('{ permissions { grantedOn(entity: "Tusk", id: 1) } }', user)).errors,
    ).toEqual(['BAD_USER_INPUT permissions.grantedOn']);
  });

  it('is what HAS asks, on the row or on a related one', async () => {
    const { run } = await tenants({
      sdl: `extend type Task {
        own: Int @customAccess(check: "own", entity: "Task")
        above: Int @customAccess(check: "above", entity: "Task")
      }`,
      resolvers: { Task: { own: () => 1, above: () => 1 } },
      checks: {
        own: { where: ({ account }) => ({ HAS: 'write', authorId: account.id }) },
        above: { where: () => ({ project: { is: { org: { is: { HAS: 'write' } } } } }) },
      },
    });
    const { data } = await run('{ tasks { own above } }', member('project 1 lead', 'org 2 owner'));
    expect(data.tasks).toEqual([
      { own: 1, above: null },
      { own: 1, above: 1 },
    ]);
  });

  it('keeps a cached check that asks holds apart by memberships, and drops it when a row moves', async () => {
    let runs = 0;
    const { run, access, projects } = await tenants({
      sdl: 'extend type Query { note(id: ID!): Int @customAccess(check: "c") }',
      resolvers: { Query: { note: () => 1 } },
      checks: { c: ({ holds, args }) => (runs++, holds('read', 'Task', args.id)) },
    });
    const note = async (user) => (await run('{ note(id: 1) }', user)).data.note;
    expect([await note(member('org 1 auditor')), await note(member('org 1 auditor'))]).toEqual([
      1, 1,
    ]);
    expect(runs).toBe(1);
    expect([await note(member('org 2 auditor')), await note(member())]).toEqual([null, null]);
    projects.rows[0].orgId = 2;
    await access.invalidate(['Project:1']);
    expect([await note(member('org 1 auditor')), await note(member('org 2 auditor'))]).toEqual([
      null,
      1,
    ]);
  });

  it('keeps a check that asks holds in the cache, after a condition has judged the same project', async () => {
    let runs = 0;
    const { run } = await tenants({
      sdl: `extend type Task @customAccess(check: "view", entity: "Task") {
        note: Int @customAccess(check: "note", entity: "Task")
      }`,
      checks: {
        view: { where: () => ({ HAS: 'read' }) },
        note: ({ holds, entity }) => (runs++, holds('read', 'Task', entity.id)),
      },
    });
    const note = () => run('{ task(id: 1) { note } }', member('org 1 auditor'));
    expect([await note(), await note()]).toEqual(Array(2).fill({ data: { task: { note: null } } }));
    expect(runs).toBe(1);
  });

  it.each([
    [({ holds }) => holds('write', 'Task', 1) && true, null],
    [async ({ holds }) => holds('write', 'Task', 1) && (await holds('read', 'Task', 1)), null],
    [({ holds }) => Promise.all([holds('read', 'Task', 1)]).then(([isHeld]) => isHeld), 1],
    [async ({ holds }) => (await holds('write', 'Task', 1)) || holds('read', 'Task', 1), 1],
  ])('makes it a fault to allow without awaiting holds, case %#', async (c, note) => {
    const { run, logs } = await tenants({
      sdl: 'extend type Query { note: Int @customAccess(check: "c") }',
      resolvers: { Query: { note: () => 1 } },
      checks: { c },
    });
    expect((await run('{ note }', member('org 1 auditor'))).data).toEqual({ note });
    expect(logs).toEqual(note ? [] : [expect.stringContaining('without awaiting')]);
  });

  it('does not take a related row that failed to load for one that does not match', async () => {
    const { run, projects, logs } = await tenants({
      sdl: 'extend type Query { note(id: ID!): Int @customAccess(check: "c", entity: "Task") }',
      resolvers: { Query: { note: () => 1 } },
      checks: { c: { where: () => ({ NOT: { project: { is: { orgId: 1 } } } }) } },
    });
    expect((await run('{ note(id: 3) }', member())).data).toEqual({ note: 1 });
    Object.defineProperty(projects.rows, 0, {
      get() {
        throw new Error('The database is down.');
      },
    });
    expect((await run('{ note(id: 1) }', member())).data).toEqual({ note: null });
    expect(logs).toEqual([expect.stringContaining('The database is down.')]);
  });

  it('has max-age 0 in a filter, even if the condition has a maxAge', async () => {
    const app = await tenants({
      sdl: `extend type Query { maxAge: Int @public }
        extend type Mutation { edit(id: ID!): Int @customAccess(check: "edit", entity: "Task") }`,
      checks: { edit: { where: () => ({ HAS: 'read' }), maxAge: 60 } },
      resolvers: {
        Query: {
          async maxAge(_, __, context, info) {
            const scope = await app.access.scope(context, info);
            await scope.filter('Mutation.edit');
            return scope.cacheability.maxAge;
          },
        },
      },
    });
    expect((await app.run('{ maxAge }', member('org 1 auditor'))).data.maxAge).toBe(0);
    expect((await app.run('{ maxAge }', holding('read'))).data.maxAge).toBe(60);
  });

  it("is in a resolver's scope, whose cacheability then names the memberships", async () => {
    const app = await tenants({
      sdl: 'extend type Query { probe: String @public }',
      resolvers: {
        Query: {
          async probe(_, __, context, info) {
            const scope = await app.access.scope(context, info);
            const held = [
              await scope.holds('read', 'Project', 1),
              await scope.holds('read', 'Project', 2),
            ];
            return `${held} ${scope.cacheability.cacheContexts}`;
          },
        },
      },
    });
    expect((await app.run('{ probe }', member('project 1 guest'))).data.probe).toBe(
      'true,false user.permissions,user.memberships',
    );
  });
});

describe('bad memberships', () => {
  it.each([
    [{}, 'memberships must be a list.'],
    [Promise.resolve([]), 'Is an await missing?'],
    [[null], 'memberships[0] is not valid: it must be { type, id, roles }.'],
    [
      [
        { type: 'org', id: 1, roles: [] },
        { id: 1, roles: [] },
      ],
      'memberships[1] is not valid: "type"',
    ],
    [[{ type: 'org', id: null, roles: [] }], '"id" must be'],
    [[{ type: 'org', id: 2 ** 53, roles: [] }], '"id" is a number past 2^53'],
    [[{ type: 'org', id: 1, role: 'owner' }], '"roles" must be a list of strings.'],
    [[{ type: 'org', id: 1, roles: [], extraPermissions: 'read' }], '"extraPermissions" must be'],
    [
      Array(50_001).fill({ type: 'org', id: 1, roles: [] }),
      'has 50001 memberships, and may have 50000',
    ],
  ])('are a fault, case %#', async (memberships, message) => {
    const { run, logs } = await tenants();
    expect(await run('{ task(id: 1) { id } }', { id: 1, roles: [], memberships })).toEqual({
      data: { task: null },
      errors: ['The check "@permission on Task" failed. task'],
    });
    expect(logs).toEqual([expect.stringContaining(message)]);
  });

  it('are not read by an operation with no group rule', async () => {
    const { run, logs } = await tenants();
    const user = { id: 1, roles: ['read'], memberships: 'broken' };
    expect(await run('{ permissions { granted } }', user)).toEqual({
      data: { permissions: { granted: ['read'] } },
    });
    expect(logs).toEqual([]);
  });

  it('are not even looked at while no entity is a group', async () => {
    const { run } = await setup({
      sdl: 'type Query { a: Int @permission(all: ["read"]) }',
      cacheContexts: { 'user.memberships': () => 1 },
    });
    const unread = { get: () => expect.unreachable() };
    const user = Object.defineProperties(holding('read'), {
      memberships: unread,
      scopes: unread,
      extraPermissions: unread,
    });
    expect(await run('{ a }', user)).toEqual({ data: { a: null } });
  });
});

describe('start-up', () => {
  const load = () => [];
  const org = { load, properties: { id: 'integer', upId: 'integer' }, group: 'org' };
  const up = (entity) => ({ relations: { up: { entity, key: 'upId' } }, in: 'up' });

  it.each([
    [{ Org: { load, group: 'org' } }, 'entity "Org": a group must declare its "id"'],
    [{ Org: org, Team: org }, 'entity "Team": Org has the "group" "org" too.'],
    [
      { Plain: { load, properties: org.properties, ...up('Plain') } },
      'Plain leads to no entity that has a "group".',
    ],
    [{ Org: { ...org, ...up('Org'), in: 'upp' } }, 'none of its relations. Did you mean "up"?'],
    [
      { Org: { ...org, ...up('Plain') }, Plain: { load, properties: { id: 'integer' } } },
      'Plain has neither a "group" nor an "in".',
    ],
  ])('refuses a wrong declaration, case %#', async (entities, message) => {
    await expect(createAccess({ entities })).rejects.toThrow(message);
  });

  it.each([null, '', []])('does not take the groupType %j for a site role', async (groupType) => {
    const roles = [{ id: 'owner', groupType, isAdmin: true }];
    await expect(createAccess({ roles })).rejects.toThrow('"groupType" must be the "group"');
  });

  it.each([
    [
      'a(id: ID): Int @permission(all: ["read"], entity: "Plain")',
      'Query.a: Plain leads to no group.',
    ],
    ['a(id: ID): Int @permission(all: ["read"], entity: "Orgs")', 'Did you mean "Org"?'],
    ['a(id: ID): Int @permission(all: ["read"], idArg: "id")', 'an "entity"'],
    ['a: Int @permission(all: ["read"], entity: "Org")', 'has no argument "id"'],
    ['a(id: ID @permission(all: ["read"], entity: "Org")): Int @public', 'say which id it means'],
  ])('refuses %s', async (field, message) => {
    const entities = { Org: org, Plain: table([]).entity };
    await expect(setup({ sdl: `type Query { ${field} }`, entities })).rejects.toThrow(message);
  });
});
