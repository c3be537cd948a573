import { createTester } from 'fieldgate/testing';
import { describe, expect, it } from 'vitest';
import { admin, user } from '../fixtures/setup.js';
import { EDIT, startTracker, VIEW } from './tracker.js';

const authorIs = (id) => ({ kind: 'in', property: 'authorId', type: 'integer', values: [id] });
const UNLOCKED = { kind: 'in', property: 'locked', type: 'boolean', values: [false] };
const both = (...conditions) => ({ kind: 'and', conditions });
const checks = {
  view: { where: ({ account }) => ({ OR: [{ HAS: 'secret' }, { authorId: account.id }] }) },
  edit: { where: () => ({ locked: false }) },
  inProject: { where: () => ({ HAS: 'read' }) },
  opaque: () => true,
  broken: { where: () => ({}) },
};
const OPAQUE = '@customAccess(check: "opaque")';
const PROJECT = 'check: "inProject", entity: "Project"';

/** What `scope.filter` gives a resolver, or its error's message. */
async function filter({ after, sdl = '', ...options }, who, ...args) {
  let answer;
  const ask = async (_root, _args, context, info) => {
    const scope = await access.scope(context, info);
    answer = await scope.filter(...args).catch(({ message }) => message);
    after?.(scope);
  };
  const { run, access } = await startTracker({
    checks,
    ...options,
    sdl: `${sdl} extend type Query { ask: Int @public }`,
    resolvers: { Query: { ask } },
  });
  await run('{ ask }', who);
  return answer;
}
const conditionOf = async (...args) => (await filter(...args)).condition;

it('is plain data, with what is known of the caller worked out', async () => {
  const found = await filter({}, user(1), 'Task');
  expect(JSON.parse(JSON.stringify(found))).toEqual({ entity: 'Task', condition: authorIs(1) });
  expect([await conditionOf({}, admin, 'Task'), await conditionOf({}, null, 'Task')]).toEqual([
    true,
    false,
  ]);
});

it("has a type's inherited rules and its permissions", async () => {
  const options = {
    rules: `implements Item ${VIEW} @permission(all: ["read"])`,
    sdl: `interface Item ${EDIT} { id: Int! }`,
  };
  expect(await conditionOf(options, user(1, 'read'), 'Task')).toEqual(both(authorIs(1), UNLOCKED));
  expect(await conditionOf(options, user(1), 'Task')).toBe(false);
});

it("takes the entity that the rules name, or else the type's own", async () => {
  const sdl = `type Card ${VIEW} { id: ID } type Project { id: ID } type Note { id: ID }`;
  expect(await filter({ sdl }, user(1), 'Card')).toEqual({
    entity: 'Task',
    condition: authorIs(1),
  });
  expect(await filter({ sdl }, user(1), 'Project')).toEqual({ entity: 'Project', condition: true });
  expect(await filter({ sdl }, user(1), 'Note')).toContain('there is no entity "Note"');
  expect(await filter({ sdl }, user(1), 'Taks')).toContain('Did you mean "Task"?');
});

it("adds a field's rules to its type's", async () => {
  const sdl = `extend type Task { notes: String ${EDIT}, cost: Int @permission(all: ["read"]) }`;
  expect(await conditionOf({ sdl }, user(1), 'Task.notes')).toEqual(both(authorIs(1), UNLOCKED));
  expect(await conditionOf({ sdl }, user(1), 'Task.cost')).toBe(false);
});

describe('for a mutation', () => {
  const sdl = `type Mutation @permission(all: ["write"]) {
    close(id: ID!): Int ${EDIT}
    force(id: ID!, why: String! @permission(all: ["read"])): Int ${EDIT}
    move(id: ID!, to: ID!): Int ${EDIT} @customAccess(${PROJECT}, idArg: "to")
    wipe(id: ID!): Int @invalidates(entity: "Task")
  }`;
  const writer = user(1, 'write');

  it("has the field's rules, its root type's, and those of its required arguments", async () => {
    expect(await filter({ sdl }, writer, 'Mutation.close')).toEqual({
      entity: 'Task',
      condition: UNLOCKED,
    });
    expect(await conditionOf({ sdl }, user(1), 'Mutation.close')).toBe(false);
    expect(await conditionOf({ sdl }, writer, 'Mutation.force')).toBe(false);
    expect(await filter({ sdl }, writer, 'Mutation.wipe')).toEqual({
      entity: 'Task',
      condition: true,
    });
  });

  it('needs idArg if its rules name several ids, and then minds the other', async () => {
    expect(await filter({ sdl }, writer, 'Mutation.move')).toContain(
      '"idArg" must be "id" or "to"',
    );
    expect(await conditionOf({ sdl }, writer, 'Mutation.move', { idArg: 'id' })).toBe(false);
    expect(await filter({ sdl }, admin, 'Mutation.move', { idArg: 'id' })).toContain(
      'the check "inProject" on Mutation.move is about another row',
    );
  });

  it('is never partial', async () => {
    expect(await filter({ sdl }, admin, 'Mutation.close', { partial: true })).toContain(
      '"partial" gives too many rows',
    );
  });
});

describe.each([
  [OPAQUE, 'the check "opaque" on Task is a function'],
  [
    `@customAccess(${PROJECT}, idField: "projectId")`,
    'the check "inProject" on Task is about another row',
  ],
])('beside %s', (rule, message) => {
  const options = { rules: `${rule} ${VIEW}` };

  it('rejects and names the rule, unless it is partial', async () => {
    expect(await filter(options, user(1, 'read'), 'Task')).toContain(message);
    expect(await conditionOf(options, user(1, 'read'), 'Task', { partial: true })).toEqual(
      authorIs(1),
    );
  });

  it('is nothing for a caller whom another rule denies everything', async () => {
    expect(await conditionOf(options, null, 'Task')).toBe(false);
  });
});

it('rejects for a wrong condition, even if it is partial', async () => {
  const rules = '@customAccess(check: "broken", entity: "Task")';
  expect(await filter({ rules }, admin, 'Task', { partial: true })).toBe(
    'The check "broken" failed.',
  );
});

it('rejects for a list field, whose rows its type guards', async () => {
  expect(await filter({}, user(1), 'Query.tasks')).toContain('For its rows, use filter("Task").');
});

it("takes a rule on an entity's own id for one about the row, whatever the id is called", async () => {
  const rules = '@customAccess(check: "view", entity: "Task", idField: "taskId")';
  const entities = { Task: { id: 'taskId' } };
  expect(await conditionOf({ rules, entities }, user(1), 'Task')).toEqual(authorIs(1));
});

it('minds the checks on the way to a namespace', async () => {
  const options = {
    sdl: `type Mutation { task(id: ID!): Ops ${VIEW} } type Ops { close(id: ID!): Int ${EDIT} }`,
    guard: { mutationNamespaces: ['Ops'] },
  };
  expect(await filter(options, user(1), 'Ops.close')).toContain(
    'the check "view" on Mutation.task is about another row',
  );
  expect(await conditionOf(options, null, 'Ops.close')).toBe(false);
});

it('answers as the rules say in report mode', async () => {
  expect(await conditionOf({ guard: { mode: 'report' } }, null, 'Task')).toBe(false);
});

it('makes the response uncacheable, unless its where has a max-age', async () => {
  const ages = [];
  const after = (scope) => ages.push(scope.cacheability.maxAge);
  await filter({ after }, user(1), 'Task');
  await filter({ after, checks: { view: { ...checks.view, maxAge: 60 } } }, user(1), 'Task');
  expect(ages).toEqual([0, 60]);
});

describe('assertFilter', () => {
  async function start() {
    const sdl = `type Mutation { close(input: Close!): Int @customAccess(check: "edit", entity: "Task", idArg: "input.id") }
      input Close { id: ID! }`;
    const { schema, access, tasks } = await startTracker({ checks, sdl });
    const selectBy =
      (column) =>
      ({ condition }) =>
        tasks.rows
          .filter((row) => condition === true || condition.values?.includes(row[column]))
          .map(({ id }) => id);
    return { ...createTester(schema, access), selectBy };
  }

  it('gives the rows that the filter and the guard both pick', async () => {
    const { assertFilter, selectBy } = await start();
    expect(await assertFilter(user(2), 'Task', { select: selectBy('authorId') })).toEqual(['3']);
    expect(await assertFilter(user(2), 'Mutation.close', { select: selectBy('locked') })).toEqual([
      '1',
      '3',
      '4',
    ]);
  });

  it('names the rows on which a wrong column makes them differ', async () => {
    const { assertFilter, selectBy } = await start();
    await expect(assertFilter(user(2), 'Task', { select: selectBy('id') })).rejects.toThrow(
      'The filter and the guard of Task differ. Only the filter picks ["2"]. Only the guard picks ["3"].',
    );
  });

  it('does not pass a query that ignores its filter', async () => {
    await expect(
      (await start()).assertFilter(user(2), 'Task', { select: () => [3] }),
    ).rejects.toThrow('a filter that matches nothing');
  });

  it('does not pass for want of rows', async () => {
    await expect(
      (await start()).assertFilter(user(2), 'Task', { select: () => [] }),
    ).rejects.toThrow('there is no row of Task to compare');
  });
});
