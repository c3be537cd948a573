import { createTester } from 'fieldgate/testing';
import { getIntrospectionQuery } from 'graphql';
import { expect, it } from 'vitest';
import { onEveryServer } from '../conformance/servers.js';
import { setup, setupYoga } from '../fixtures/setup.js';
import { ann, OWN, startTracker } from './tracker.js';

const EDIT = `edit(id: ID!, patch: Patch!): Boolean @customAccess(${OWN}, updates: "patch")`;
const ADD =
  'add(input: NewTask!): Boolean @permission(all: ["add"], entity: "Task", creates: "input")';
const LOCKING = `input NewTask { projectId: ID! title: String! }
  input Patch { projectId: ID authorId: ID title: String locked: Boolean @permission(all: ["lock"], entity: "Task", idArg: "id") }`;
const [FINE, AWAY, LOCK] = ['title: "x"', 'authorId: "bo"', 'locked: true'];
const edit = (patch) => `edit(id: 1, patch: { ${patch} })`;
const CALLS = {
  [edit(FINE)]: true,
  [edit(AWAY)]: false,
  [edit(LOCK)]: false,
  'add(input: { projectId: 10, title: "x" })': true,
  'add(input: { projectId: 20, title: "x" })': false,
};
const start = (options, serve) =>
  startTracker(`${EDIT} ${ADD}`, { inputs: LOCKING, ...options }, serve);
const check = async ({ outcomes }, expected, user) =>
  expect(await outcomes(expected, user)).toEqual(expected);
/** Serves with more SDL and resolvers. */
const adding = (sdl, resolvers) => (options) =>
  setup({
    ...options,
    sdl: `${options.sdl} ${sdl}`,
    resolvers: [options.resolvers, resolvers].reduce((a, b) => ({ ...a, ...b })),
  });

onEveryServer((serve) => {
  it('judges values and inputs, as literals and as variables', async () => {
    const tracker = await start({}, serve);
    await check(tracker, CALLS);
    const query = 'mutation ($patch: Patch!) { edit(id: 1, patch: $patch) }';
    const ran = async (patch) => (await tracker.run(query, ann, { patch })).data.edit;
    const patches = [{}, { authorId: 'bo' }, { authorId: null }, { locked: null }];
    expect(await Promise.all(patches.map(ran))).toEqual([true, null, null, null]);
  });
});

it.each([{ mode: 'reject' }, { hideDenied: true }])(
  'leaves them to the guard with %j',
  async (guard) => {
    const tracker = await start({ guard }, setupYoga);
    await check(tracker, CALLS);
    expect(JSON.stringify(await tracker.raw(getIntrospectionQuery(), ann))).toContain('"locked"');
  },
);

it('reads them from extensions and from the rules option', async () => {
  const rules = { 'Patch.locked': { _permission: { all: ['lock'], entity: 'Task', idArg: 'id' } } };
  const serve = async (options) => {
    const directives = { customAccess: { check: 'own', entity: 'Task', updates: 'patch' } };
    const { Mutation } = options.resolvers;
    return setup({
      ...options,
      resolvers: {
        Mutation: { ...Mutation, edit: { resolve: Mutation.edit, extensions: { directives } } },
      },
    });
  };
  await check(
    await startTracker(`edit(id: ID!, patch: Patch!): Boolean ${ADD}`, { rules }, serve),
    CALLS,
  );
});

it('judges a write whose stored row a finder or a namespace names', async () => {
  const tracker = await startTracker(
    `byKey(key: String!, patch: Patch!): Boolean @customAccess(${OWN}, idFrom: "key", updates: "patch")
     task(id: ID!): TaskWrites @public`,
    {
      task: { idFrom: { key: async ({ key }) => key.slice(2) } },
      guard: { mutationNamespaces: ['TaskWrites'] },
    },
    (options) =>
      adding(
        `type TaskWrites { edit(patch: Patch!): Boolean @customAccess(${OWN}, idField: "id", updates: "patch") }`,
        {
          Mutation: {
            ...options.resolvers.Mutation,
            task: (_root, { id }) => ({ id, edit: true }),
          },
        },
      )(options),
  );
  await check(tracker, {
    [`byKey(key: "T-1", patch: { ${FINE} })`]: true,
    [`byKey(key: "T-1", patch: { ${AWAY} })`]: false,
    [`byKey(key: "T-3", patch: { authorId: "ann" })`]: false,
  });
  const query = `mutation { task(id: 1) { a: edit(patch: { ${FINE} }) b: edit(patch: { ${AWAY} }) c: edit(patch: { projectId: 20 }) } }`;
  expect((await tracker.run(query, ann)).data).toEqual({ task: { a: true, b: null, c: null } });
  const scope = await tracker.access.scopeFor(ann);
  const can = async (args) => (await scope.can('TaskWrites.edit', args, 1)).isAllowed();
  expect([
    await can({}),
    await can({ patch: { title: 'x' } }),
    await can({ patch: { authorId: 'bo' } }),
  ]).toEqual([true, true, false]);
});

it('answers @can and permissions { can }', async () => {
  const { run } = await start(
    {},
    adding(
      `extend type Query { tasks: [Task] @public projects: [Project] @public }
       type Task { id: ID! canEdit: Boolean @can(field: "Mutation.edit") }
       type Project { id: ID! canAdd: Boolean @can(field: "Mutation.add", idArg: "input.projectId") }`,
      { Query: { tasks: () => [{ id: 1 }, { id: 3 }], projects: () => [{ id: 10 }, { id: 20 }] } },
    ),
  );
  const ask = (args) => `can(field: "Mutation.edit", args: ${args}) { allowed }`;
  expect(
    await run(
      `{ tasks { canEdit } projects { canAdd }
         permissions { a: ${ask('{ id: 1 }')} b: ${ask(`{ id: 1, patch: { ${AWAY} } }`)} c: ${ask(`{ id: 1, patch: { ${LOCK} } }`)} } }`,
      ann,
    ),
  ).toEqual({
    data: {
      tasks: [{ canEdit: true }, { canEdit: false }],
      projects: [{ canAdd: true }, { canAdd: false }],
      permissions: { a: { allowed: true }, b: { allowed: false }, c: { allowed: false } },
    },
  });
});

it('reports and compares them without enforcing, and the tester enforces', async () => {
  const [heard, differences] = [[], []];
  const tracker = await start({
    guard: {
      mode: 'report',
      onDecision: ({ state, rule }) => heard.push([state, rule?.check ?? rule?.all]),
      compare: {
        isDenial: () => false,
        onDifference: ({ why }) => differences.push(String(why).split('\n')[0]),
      },
    },
  });
  const patches = [FINE, AWAY, LOCK, 'projectId: 20', 'projectId: "x"'];
  for (const patch of patches) expect(await tracker.allows(edit(patch))).toBe(true);
  await expect.poll(() => differences.length).toBe(4);
  expect(heard).toEqual([
    ['allowed', 'own'],
    ['neutral', 'own'],
    ['neutral', ['lock']],
    ['neutral', ['add']],
    ['neutral', undefined],
  ]);
  expect(differences).toMatchInlineSnapshot(`
    [
      "Mutation.edit is denied to user ann: authorId is "bo" in Task 1, and the caller is user ann (the Task as the write leaves it).",
      "Mutation.edit is denied to user ann: the caller lacks "lock"; they are "dev" in project 10; "lead" in project 10 would grant it.",
      "Mutation.edit is denied to user ann: the caller lacks "add"; they are "guest" in project 20; "dev" or "lead" in project 20, or the site role "adder" would grant it (the write puts a Task into a Project).",
      "Mutation.edit is denied to user ann: the values are refused: The value of "projectId" does not fit its type.",
    ]
  `);
  const { data } = await createTester(tracker.schema, tracker.access).run(
    ann,
    `mutation { a: ${edit(FINE)} b: ${edit(AWAY)} }`,
  );
  expect(data).toEqual({ a: true, b: null });
});

it('judges the second mutation of an operation by what the first has written', async () => {
  const tracker = await start({}, (options) => {
    const add = () => Boolean((tracker.tasks.rows[0].authorId = 'bo'));
    return setup({ ...options, resolvers: { Mutation: { edit: () => true, add } } });
  });
  const query = `mutation { a: ${edit(FINE)} add(input: { projectId: 10, title: "x" }) b: ${edit(FINE)} }`;
  expect((await tracker.run(query, ann)).data).toEqual({ a: true, add: true, b: null });
});

it.each([
  ['task', { load: () => Promise.reject(new Error('down')) }],
  ['project', { load: () => Promise.reject(new Error('down')) }],
  [
    'project',
    {
      parseId: () => {
        throw new Error('down');
      },
    },
  ],
  ['task', { writes: { all: () => Promise.reject(new Error('down')) } }],
])('is one fault, and no write, if a part of the %s fails', async (name, broken) => {
  const field = `edit(items: [Patch!]!): Boolean @customAccess(${OWN}, idArg: "items.id", updates: "${broken.writes ? 'all' : 'items'}")`;
  const { run, logs } = await startTracker(field, { [name]: broken });
  const { data, errors } = await run(
    'mutation { edit(items: [{ id: 1, projectId: 11 }, { id: 2, projectId: 20 }]) }',
    ann,
  );
  expect([data, errors]).toEqual([
    { edit: null },
    [expect.stringMatching(/(failed|could not be read)\. edit$/)],
  ]);
  expect(logs.join()).toContain('down');
});
