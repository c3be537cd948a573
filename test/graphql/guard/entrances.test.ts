// A field of a namespace has the rules of the field that led to it, and then its own.
import { describe, expect, it } from 'vitest';
import { onEveryServer } from '../../conformance/servers.js';
import { setup, table, user } from '../../fixtures/setup.js';

const OWN = '@customAccess(check: "own", entity: "Task")';
const OWN_OBJECT = '@customAccess(check: "own", entity: "Task", idField: "id")';
const lead = { ...user('cy'), memberships: [{ type: 'project', id: 1, roles: ['lead'] }] };
const ann = user('ann');

/** Task 1 is Ann's, in project 1. Task 2 is Bo's, in project 2, and is locked. */
function tracker(sdl, { entity, ...options } = {}) {
  const projects = table([{ id: 1 }, { id: 2 }], {
    properties: { id: 'integer' },
    group: 'project',
  });
  const tasks = table(
    [
      { id: 1, owner: 'ann', projectId: 1, locked: false },
      { id: 2, owner: 'bo', projectId: 2, locked: true },
    ],
    {
      properties: { id: 'integer', owner: 'string', projectId: 'integer', locked: 'boolean' },
      relations: { project: { entity: 'Project', key: 'projectId' } },
      in: 'project',
      ...entity,
    },
  );
  const written = [];
  const find = (id) => tasks.rows.find((row) => row.id === Number(id));
  const opsOf = (id) => ({
    ...find(id),
    close: () => (written.push(`close ${id}`), true),
    give: ({ to }) => (written.push(`give ${id}`), (find(id).owner = to), true),
    remove: () => tasks.rows.splice(tasks.rows.indexOf(find(id)), 1)[0],
    inner: () => opsOf(id),
  });
  const enter = (_parent, { id, taskId }) => opsOf(id ?? taskId);
  const has = (field) => new RegExp(`\\b${field}\\(`).test(sdl);
  return {
    written,
    tasks,
    options: {
      sdl: `type Query { tasks: [Task] @public, scope: Boolean @public } ${sdl}`,
      resolvers: {
        Query: {
          tasks: () => tasks.rows,
          scope: (_root, _args, context, info) => context.ask(context, info),
          ...(has('look') && { look: enter }),
        },
        Mutation: { task: enter, ...(has('anyTask') && { anyTask: enter }) },
      },
      roles: [{ id: 'lead', groupType: 'project', permissions: ['write'] }],
      entities: { Project: projects.entity, Task: tasks.entity },
      checks: {
        own: { where: ({ account }) => ({ owner: account.id }) },
        unlocked: { where: () => ({ locked: false }) },
        ownObject: ({ account, parent }) => parent.owner === account.id,
        ownRow: ({ account, entity }) => entity.owner === account.id,
      },
      ignore: ['needless-public'],
      guard: { mutationNamespaces: ['TaskOps', 'InnerOps'].filter((name) => sdl.includes(name)) },
      ...options,
    },
  };
}

async function start(sdl, more) {
  const { options, ...world } = tracker(sdl, more);
  const server = await setup(options);
  const inResolver = (use) => ({
    ask: async (context, info) => void (await use(await server.access.scope(context, info))),
  });
  async function withScope(caller, use) {
    let answer;
    const keep = (scope) => (answer = use(scope)).catch(() => {});
    await server.run('{ scope }', caller, undefined, inResolver(keep));
    return answer;
  }
  const can = async (caller, ...question) =>
    (await withScope(caller, (scope) => scope.can(...question))).isAllowed();
  return { ...server, ...world, inResolver, withScope, can };
}

describe.each([
  ['the entrance', OWN, '@public', ann],
  ['the field', '@public', OWN_OBJECT, ann],
  ['the entrance, for a group', '@permission(all: ["write"], entity: "Task")', '@public', lead],
  [
    'the field, for a group',
    '@public',
    '@permission(all: ["write"], entity: "Task", idField: "id")',
    lead,
  ],
  ['the entrance, as a function', '@customAccess(check: "ownRow", entity: "Task")', '@public', ann],
])('with the rule on %s,', (_where, onEntrance, onField, caller) => {
  const sdl = `
    type Mutation { task(id: ID!): TaskOps ${onEntrance} }
    type TaskOps { close: Boolean ${onField}, remove: Doomed ${onField} }
    type Task { id: ID, canClose: Boolean @can(field: "TaskOps.close") }
    type Doomed ${(onEntrance + onField).replace('@public', '').replace(', idField: "id"', '')} { id: ID }`;

  it('can, @can and the permissions field say what the mutation does', async () => {
    const { run, can, written } = await start(sdl);
    await run('mutation { a: task(id: 1) { close } b: task(id: 2) { close } }', caller);
    expect(written).toEqual(['close 1']);
    expect([
      await can(caller, 'TaskOps.close', {}, 1),
      await can(caller, 'TaskOps.close', {}, 2),
      await can(caller, 'TaskOps.close', {}, 99),
    ]).toEqual([true, false, false]);
    const query = `{ tasks { canClose } permissions {
      a: can(field: "TaskOps.close", id: 1) { allowed } b: can(field: "TaskOps.close", id: 2) { allowed }
    } }`;
    expect(await run(query, caller)).toEqual({
      data: {
        tasks: [{ canClose: true }, { canClose: false }],
        permissions: { a: { allowed: true }, b: { allowed: false } },
      },
    });
  });

  it('can without an id is an error', async () => {
    const { can } = await start(sdl);
    await expect(can(caller, 'TaskOps.close')).rejects.toThrow(/TaskOps\.close: .*"id"/);
  });

  it('a delete shows the row that it deleted', async () => {
    const { run } = await start(sdl);
    expect(await run('mutation { task(id: 1) { remove { id } } }', caller)).toEqual({
      data: { task: { remove: { id: '1' } } },
    });
  });
});

describe('a filter for a field of a namespace', () => {
  const sdlWith = (onEntrance) => `
    type Mutation { task(id: ID!): TaskOps ${onEntrance} }
    type TaskOps { close: Boolean @customAccess(check: "unlocked", entity: "Task", idField: "id") }
    type Task { id: ID }`;
  const filterOf = async (onEntrance, caller) =>
    (await start(sdlWith(onEntrance))).withScope(caller, (scope) => scope.filter('TaskOps.close'));

  it("has the entrance's conditions, and then its own", async () => {
    expect(await filterOf(OWN, ann)).toEqual({
      entity: 'Task',
      condition: {
        kind: 'and',
        conditions: [
          { kind: 'in', property: 'owner', type: 'string', values: ['ann'] },
          { kind: 'in', property: 'locked', type: 'boolean', values: [false] },
        ],
      },
    });
  });

  it('picks nothing if permissions close the entrance', async () => {
    expect(await filterOf('@permission(all: ["write"])', ann)).toEqual({
      entity: 'Task',
      condition: false,
    });
  });

  it('is refused if the entrance has a function', async () => {
    await expect(filterOf('@customAccess(check: "ownRow", entity: "Task")', ann)).rejects.toThrow(
      'the check "ownRow" on Mutation.task is a function',
    );
  });
});

describe('a question about a namespace', () => {
  const TASK = 'type Task { id: ID, canClose: Boolean @can(field: "TaskOps.close") }';

  it.each([
    [
      'a check reads the object',
      'task(id: ID!): TaskOps @public',
      '@customAccess(check: "ownObject")',
    ],
    [
      'a rule reads another property of the object',
      'task(id: ID!): TaskOps @public',
      '@permission(all: ["write"], entity: "Project", idField: "projectId")',
    ],
    [
      'the entrance takes two ids',
      `task(taskId: ID!, otherId: ID!): TaskOps
        @customAccess(check: "own", entity: "Task", idArg: "otherId")`,
      '@public',
    ],
    [
      'the entrance needs a second id',
      `task(id: ID!, projectId: ID!): TaskOps
        @permission(all: ["write"], entity: "Project", idArg: "projectId")`,
      '@public',
    ],
    [
      "the entrance's id is of another entity than the object's",
      'task(id: ID!): TaskOps @permission(all: ["write"], entity: "Project")',
      '@customAccess(check: "unlocked", entity: "Task", idField: "id")',
    ],
  ])('is an error if %s', async (_what, entrance, onField) => {
    const { can, run } = await start(
      `type Mutation { ${entrance} } type TaskOps { close: Boolean ${onField} } ${TASK}`,
    );
    await expect(can(lead, 'TaskOps.close', {}, 1)).rejects.toThrow('TaskOps.close');
    const { data, errors } = await run('{ tasks { canClose } }', lead);
    expect([data.tasks[0], errors[0]]).toEqual([
      { canClose: null },
      expect.stringMatching(/^BAD_USER_INPUT tasks\.0\.canClose/),
    ]);
  });

  it("gives its id to the entrance's only argument, whatever that is called", async () => {
    const { can } = await start(`
      type Mutation { task(taskId: ID!): TaskOps @customAccess(check: "own", entity: "Task", idArg: "taskId") }
      type TaskOps { close: Boolean @public } ${TASK}`);
    expect([
      await can(ann, 'TaskOps.close', {}, 1),
      await can(ann, 'TaskOps.close', {}, 2),
    ]).toEqual([true, false]);
  });

  it('reads its id with parseId, at the entrance and at the object', async () => {
    const { can, tasks } = await start(
      `type Mutation { task(id: ID!): TaskOps ${OWN} }
      type TaskOps { close: Boolean ${OWN_OBJECT} } ${TASK}`,
      { entity: { parseId: (id) => /^task-(\d+)$/.exec(id)?.[1] } },
    );
    const answers = [];
    for (const id of ['task-1', 'task-2', '1'])
      answers.push(await can(ann, 'TaskOps.close', {}, id));
    expect([answers, tasks.batches]).toEqual([
      [true, false, false],
      [['1'], ['2']],
    ]);
  });
});

describe.each([
  ['each entrance', OWN, OWN, '@public'],
  ['the field', '@public', '@public', OWN_OBJECT],
  ['that entrance, while the other is public', OWN, '@public', '@public'],
  ["that entrance, while the other's is met", OWN, '@permission(all: ["write"])', '@public'],
])('behind a query field, with the rule on %s,', (_where, onEntrance, onOther, onField) => {
  it('a primed row does not let the write run', async () => {
    const { options, written } = tracker(`
      extend type Query { primed: Query @public, look(id: ID!): TaskOps ${onEntrance} }
      type Mutation { task(id: ID!): TaskOps ${onOther} }
      type TaskOps { close: Boolean ${onField} }
      type Task { id: ID }`);
    options.resolvers.Query.primed = async (_root, _args, context, info) => {
      const scope = await access.scope(context, info);
      return scope.prime('Task', [{ id: 1, owner: 'bo', projectId: 1, locked: false }]);
    };
    const { access, run } = await setup(options);
    const query = '{ primed { look(id: 1) { close } } }';
    expect([await run(query, user('bo', 'write')), written]).toEqual([
      { data: { primed: { look: { close: null } } }, errors: ['FORBIDDEN primed.look.close'] },
      [],
    ]);
  });
});

onEveryServer((serve) => {
  describe.each([
    ['no other entrance', ''],
    [
      'another entrance whose permission the caller holds',
      'anyTask(id: ID!): TaskOps @permission(all: ["write"])',
    ],
    ['another entrance that is public', 'anyTask(id: ID!): TaskOps @public'],
  ])('with %s,', (_what, other) => {
    const sdl = `
      type Mutation { task(id: ID!): TaskOps ${OWN} ${other} }
      type TaskOps {
        give(to: ID!): Boolean @public @invalidates(entity: "Task")
        close: Boolean @public
        remove: Task @public
        inner: InnerOps @public
      }
      type InnerOps { give(to: ID!): Boolean @public, close: Boolean @public }
      type Task ${OWN} { id: ID }`;
    const writer = user('ann', 'write');

    it('the entrance that was taken is judged again before each write', async () => {
      const { options, written } = tracker(sdl);
      const { run } = await serve(options);
      expect([
        await run('mutation { task(id: 1) { give(to: "bo") close } }', writer),
        written,
      ]).toEqual([
        { data: { task: { give: true, close: null } }, errors: ['FORBIDDEN task.close'] },
        ['give 1'],
      ]);
    });

    it('so is the entrance to the namespace above', async () => {
      const { options, written } = tracker(sdl);
      const { run } = await serve(options);
      await run('mutation { task(id: 1) { inner { give(to: "bo") close } } }', writer);
      expect(written).toEqual(['give 1']);
    });

    it('a delete shows the row that its entrance named', async () => {
      const { run } = await serve(tracker(sdl).options);
      expect(await run('mutation { task(id: 1) { remove { id } } }', writer)).toEqual({
        data: { task: { remove: { id: '1' } } },
      });
    });

    it("@invalidates with no id argument means the namespace's object", async () => {
      const { run } = await serve(tracker(sdl).options);
      const seen = async () => (await run('{ tasks { id } }', ann)).data.tasks;
      expect(await seen()).toEqual([{ id: '1' }, null]);
      await run('mutation { task(id: 1) { give(to: "bo") } }', ann);
      expect(await seen()).toEqual([null, null]);
    });
  });
});
