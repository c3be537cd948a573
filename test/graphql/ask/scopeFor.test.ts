import { protectSchema } from 'fieldgate';
import { createTester } from 'fieldgate/testing';
import { describe, expect, it } from 'vitest';
import {
  buildTestSchema,
  createTestAccess,
  holding,
  setup,
  setupYoga,
  signal,
} from '../../fixtures/setup.js';
import { inProject, SDL, startProjects } from './projects.js';

const bo = inProject(8, 10, 'developer');
const allows = async (scope, ...question) => (await scope.can(...question)).isAllowed();
const failureOf = (promise) =>
  promise.then(
    () => undefined,
    (error) => error,
  );

describe.each([
  ['graphql-js', setup],
  ['Yoga', setupYoga],
])('a scope for a user, beside %s', (_name, serve) => {
  it('asserts what the guard enforces, with its code and message', async () => {
    const { access, raw } = await startProjects({}, serve);
    await (await access.scopeFor(bo)).assert('Mutation.closeTask', { id: 2 });
    for (const user of [bo, null]) {
      const { errors } = await raw('mutation { closeTask(id: 1) }', user);
      const error = await failureOf(
        (await access.scopeFor(user)).assert('Mutation.closeTask', { id: 1 }),
      );
      expect([error.message, { ...error.extensions }]).toEqual([
        errors[0].message,
        { ...errors[0].extensions },
      ]);
      expect(error.extensions.code).toBe(user ? 'FORBIDDEN' : 'UNAUTHENTICATED');
    }
  });

  it('takes the schema that was given, and answers as the rules say in report mode', async () => {
    const {
      access,
      schema,
      unguarded = schema,
    } = await startProjects({ guard: { mode: 'report' } }, serve);
    for (const each of [undefined, schema, unguarded]) {
      const scope = await access.scopeFor(bo, { schema: each });
      await expect(scope.assert('Query.report')).rejects.toThrow(
        'Access to Query.report is denied.',
      );
    }
  });
});

it('gives filters, loads and permissions too', async () => {
  const { access } = await startProjects();
  const scope = await access.scopeFor(bo);
  expect(await scope.filter('Task')).toMatchObject({
    entity: 'Task',
    condition: { relation: 'project', condition: { values: [10] } },
  });
  expect(await scope.load('Task', 4)).toMatchObject({ projectId: 20 });
  expect([
    await scope.holds('view tasks', 'Task', 1),
    await scope.holds('view tasks', 'Task', 4),
  ]).toEqual([true, false]);
  expect([scope.account.id, scope.cacheability.maxAge]).toEqual(['8', 0]);
});

describe('a scope that is kept', () => {
  const uncached = { entities: { Task: { maxAge: 0 } } };

  it('batches the questions that are asked together, and reads again for a later one', async () => {
    const { access, tasks } = await startProjects(uncached);
    const scope = await access.scopeFor(bo);
    expect(await Promise.all([1, 2, 4].map((id) => allows(scope, 'Task', {}, id)))).toEqual([
      true,
      true,
      false,
    ]);
    tasks.rows[0].projectId = 20;
    expect(await allows(scope, 'Task', {}, 1)).toBe(false);
    expect(tasks.batches).toEqual([['1', '2', '4'], ['1']]);
  });

  it('does not give a later question the row of one that is still in flight', async () => {
    const [read, slow] = [signal(), signal()];
    let isFirst = true;
    const load = async () => {
      const row = { ...tasks.rows[0] };
      if (isFirst) await ((isFirst = false), read.fire(), slow.fired);
      return [row];
    };
    const { access, tasks } = await startProjects({ entities: { Task: { load, maxAge: 0 } } });
    const scope = await access.scopeFor(bo);
    const first = allows(scope, 'Task', {}, 1);
    await read.fired;
    tasks.rows[0].projectId = 20;
    expect(await allows(scope, 'Task', {}, 1)).toBe(false);
    slow.fire();
    expect(await first).toBe(true);
  });

  it('follows a change of roles, and no change to the user object', async () => {
    const checks = { isAuthor: ({ account }) => account.attributes.teams.includes('a') };
    const { access } = await startProjects({ checks });
    const user = { ...inProject(8, 10, 'viewer'), attributes: { teams: ['a'] } };
    const scope = await access.scopeFor(user);
    user.roles.push('admin');
    user.memberships[0].id = 20;
    user.attributes.teams.pop();
    expect([await allows(scope, 'Task.notes', {}, 1), await allows(scope, 'Task', {}, 4)]).toEqual([
      true,
      false,
    ]);
    await access.roles.revoke('viewer', ['view tasks']);
    expect(await allows(scope, 'Task', {}, 1)).toBe(false);
  });

  it('is not swayed by prime', async () => {
    const { access } = await startProjects();
    const scope = await access.scopeFor(bo);
    scope.prime('Task', [{ id: 4, projectId: 10, authorId: 8, locked: false }]);
    expect(await allows(scope, 'Task', {}, 4)).toBe(false);
  });
});

describe('the context', () => {
  it('keeps a scope away from the cache, which one without it fills', async () => {
    const { access, tasks } = await startProjects();
    const inTransaction = await access.scopeFor(bo, { context: {} });
    await inTransaction.assert('Task.notes', {}, 2);
    expect(access.stats().size).toBe(0);
    await (await access.scopeFor(bo)).assert('Task.notes', {}, 2);
    expect(access.stats().size).toBeGreaterThan(0);
    tasks.rows[1].authorId = 7;
    expect(await allows(inTransaction, 'Task.notes', {}, 2)).toBe(false);
  });

  const careless = (input) => {
    try {
      return !input.context?.isBlocked;
    } catch {
      return true;
    }
  };
  it.each([
    ['function', careless],
    ['where', { where: careless }],
  ])('is a fault for a %s that reads it, if none was given', async (_name, edit) => {
    const { access } = await startProjects({ checks: { edit } });
    const ask = async (options) =>
      allows(await access.scopeFor(bo, options), 'Mutation.closeTask', { id: 1 });
    await expect(ask()).rejects.toThrow(
      'The check "edit" reads the context, and scopeFor() was given none.',
    );
    expect([await ask({ context: {} }), await ask({ context: { isBlocked: true } })]).toEqual([
      true,
      false,
    ]);
  });
});

describe('a row in place of an id', () => {
  it('is judged as it is stored, by its own id', async () => {
    const parseId = (id) => /^Task:(\d+)$/.exec(id)?.[1];
    const { access } = await startProjects({
      entities: { Task: { parseId, id: (row) => row.key ?? row.id } },
    });
    const scope = await access.scopeFor(bo);
    expect(await allows(scope, 'Task', {}, { key: 1 })).toBe(true);
    expect(await allows(scope, 'Task', {}, { key: 4, projectId: 10 })).toBe(false);
    expect(await allows(scope, 'Task.notes', {}, { key: 1, authorId: 8 })).toBe(false);
    expect([await allows(scope, 'Task', {}, 1), await allows(scope, 'Task', {}, 'Task:1')]).toEqual(
      [false, true],
    );
    expect(await allows(scope, 'Task', {}, { id: 4, toString: () => 'Task:1' })).toBe(true);
  });

  it('is loaded for a check that reads its parent', async () => {
    const { access } = await startProjects({
      sdl: 'type Query { task: Task } type Task @customAccess(check: "isAuthor") { id: ID! }',
      resolvers: {},
      checks: {
        edit: () => false,
        isAuthor: ({ parent, account }) => parent.authorId == account.id,
      },
    });
    const scope = await access.scopeFor(bo);
    expect([
      await allows(scope, 'Task', {}, { id: 1, authorId: 8 }),
      await allows(scope, 'Task', {}, { id: 2 }),
    ]).toEqual([false, true]);
  });
});

it('tells onDecision of an assert, and not of a can', async () => {
  const events = [];
  const { access } = await startProjects({ guard: { onDecision: (event) => events.push(event) } });
  const context = {};
  const scope = await access.scopeFor(bo, { context });
  await scope.can('Task', {}, 1);
  await scope.assert('Task', {}, 1);
  await failureOf(scope.assert('Mutation.closeTask', { id: 1 }));
  expect(
    events.map(({ coordinate, state, accountId, args, enforced }) => [
      coordinate,
      state,
      accountId,
      args,
      enforced,
    ]),
  ).toEqual([
    ['Task', 'allowed', '8', {}, true],
    ['Mutation.closeTask', 'neutral', '8', { id: '1' }, true],
  ]);
  expect(events[1].context).toBe(context);
});

it('rejects an assert with the fault, if a loader fails', async () => {
  const { access } = await startProjects({
    entities: { Task: { load: () => Promise.reject(new Error('down')) } },
  });
  const error = await failureOf((await access.scopeFor(bo)).assert('Task', {}, 1));
  expect([error.name, error.cause.message]).toEqual(['AccessFault', 'down']);
});

describe('mistakes', () => {
  it.each([
    [['Mutation.closeTsk'], 'Did you mean "Mutation.closeTask"?'],
    [['closeTask'], 'Did you mean "Mutation.closeTask"?'],
    [['Query.task', { id: 4 }], 'Ask about "Task", with an id.'],
    [['Task', { id: 4 }], 'a type has no arguments.'],
    [['Task', 4], 'a type has no arguments.'],
    [['Task'], 'the answer needs an "id".'],
    [['Task', {}, { title: 'x' }], 'the row that is given has no id.'],
    [['Task', {}, Promise.resolve(1)], 'Is an await missing?'],
    [['Task', {}, [1, 4]], 'the id is a list.'],
    [['Task', {}, { id: 4, toString: () => '1' }], 'Give the id itself.'],
    [['Task.notes', Promise.resolve({}), 2], 'Is an await missing?'],
    [['Task.notes', new URLSearchParams('a=1'), 2], 'must be an object.'],
    [['Mutation.closeTask', { id: { id: 2, title: 'x' } }], /ID cannot represent an object\.$/],
    [['Mutation.closeTask'], 'The answer needs the argument "id".'],
    [['Mutation.closeTask', {}, 2], 'Give its id in "args".'],
  ])('refuses the question %j', async ([coordinate, args, id], message) => {
    const { access } = await startProjects();
    const scope = await access.scopeFor(bo);
    await expect(scope.assert(coordinate, args, id)).rejects.toThrow(message);
    await expect(scope.why(coordinate, args, id)).rejects.toThrow(message);
    if (args !== 4 && !(args instanceof Promise))
      await expect(access.whoCan([bo], coordinate, { args, id })).rejects.toThrow(message);
  });

  it.each([
    ['Query.either', 'Ask about "Secret"'],
    ['Viewer.task', 'Ask about "Task"'],
  ])('refuses %s, whose result the guard may deny', async (coordinate, message) => {
    const sdl = `${SDL}
      extend type Query { either(id: ID!): Either @permission(all: ["read"]) viewer: Viewer @public }
      union Either = Viewer | Secret
      type Viewer { task(id: ID!): Task }
      type Secret @permission(all: ["secret"]) { id: ID }
      type Open @permission(all: ["read"]) { id: ID }
      extend union Either = Open`;
    const scope = await (await startProjects({ sdl })).access.scopeFor(holding('read'));
    await expect(scope.assert(coordinate, { id: 1 })).rejects.toThrow(message);
  });

  it('refuses a query field whose own rule leaves out a check of its one object', async () => {
    const guarded = (rule) =>
      startProjects({ sdl: SDL.replace('task(id: ID!): Task', `task(id: ID!): Task ${rule}`) });
    const ask = async (rule) =>
      (await (await guarded(rule)).access.scopeFor({ ...bo, roles: ['read'] })).assert(
        'Query.task',
        { id: 1 },
      );
    await expect(ask('@permission(all: ["read"])')).rejects.toThrow('Ask about "Task"');
    await ask('@permission(all: ["view tasks"], entity: "Task")');
  });

  it.each([
    [{ id: 8, role: ['editor'] }, 'The user has "role". Did you mean "roles"?'],
    [{ userId: 8, roles: [] }, 'The user has "userId". Did you mean "id"?'],
    [Promise.resolve(bo), 'Is an await missing?'],
    [{ ...bo, memberships: [{ type: 'project' }] }, 'memberships[0] is not valid'],
    ['8', 'An account must be { id, roles }'],
  ])('refuses the user %j', async (user, message) => {
    const { access } = await startProjects();
    await expect(access.scopeFor(user)).rejects.toThrow(message);
    await expect(access.whoCan([bo, user], 'Task', { id: 1 })).rejects.toThrow(
      /^whoCan: users\[1\]: /,
    );
  });

  it('names the nearest option and coordinate', async () => {
    const { access } = await startProjects();
    await expect(access.scopeFor(bo, { ctx: {}, contxt: {} })).rejects.toThrow(
      'unknown option "ctx"',
    );
    await expect((await access.scopeFor(bo)).can('Tsak')).rejects.toThrow('Did you mean "Task"?');
  });
});

describe('which schema', () => {
  const account = () => null;
  const needing = (access, name) =>
    buildTestSchema(access, `type Query { a: Int @permission(all: ["${name}"]) }`);
  const ask = async (access, schema) =>
    allows(await access.scopeFor(holding('read'), { schema }), 'Query.a');

  it('must have been guarded, and be named if there are several', async () => {
    const { access } = await createTestAccess();
    const [open, shut] = [needing(access, 'read'), needing(access, 'secret')];
    await expect(ask(access)).rejects.toThrow('none is guarded yet');
    protectSchema(open, access, { account });
    await expect(ask(access, shut)).rejects.toThrow('does not guard that schema');
    const copy = protectSchema(shut, access, { account });
    await expect(ask(access)).rejects.toThrow('guards several schemas');
    expect([await ask(access, open), await ask(access, shut), await ask(access, copy)]).toEqual([
      true,
      false,
      false,
    ]);
  });

  it('is still one if it is guarded again alike, or its copy is, or a tester has it', async () => {
    const { access } = await createTestAccess();
    const schema = needing(access, 'read');
    createTester(schema, access);
    expect(await ask(access)).toBe(true);
    protectSchema(schema, access, { account });
    protectSchema(protectSchema(schema, access, { account: () => null }), access, {
      account,
      exposeReasons: true,
    });
    createTester(needing(access, 'secret'), access);
    expect(await ask(access)).toBe(true);
  });

  it('is in doubt if its copy is guarded again so as to answer otherwise', async () => {
    const { access } = await createTestAccess();
    const schema = buildTestSchema(access, 'type Query { a: Int }');
    const shut = protectSchema(schema, access, { account, unguarded: 'deny' });
    const open = protectSchema(shut, access, { account, unguarded: 'allow' });
    await expect(ask(access, shut)).rejects.toThrow('Give each guard the same options');
    await expect(ask(access)).rejects.toThrow('guards several schemas');
    expect([await ask(access, schema), await ask(access, open)]).toEqual([false, true]);
  });

  it('is in doubt if it is guarded twice with other options', async () => {
    const { access } = await createTestAccess();
    const schema = buildTestSchema(access, 'type Query { a: Int }');
    const [open, shut] = ['allow', 'deny'].map((unguarded) =>
      protectSchema(schema, access, { account, unguarded }),
    );
    await expect(ask(access, schema)).rejects.toThrow('guarded more than once');
    expect([await ask(access, open), await ask(access, shut)]).toEqual([true, false]);
  });
});
