import { expect, it } from 'vitest';
import { admin, setup, setupYoga } from '../fixtures/setup.js';
import { ann, OWN, startTracker } from './tracker.js';

const EDIT = `edit(id: ID!, patch: Patch): Boolean @customAccess(${OWN}, updates: "patch")`;
const check = async ({ outcomes }, expected, user) =>
  expect(await outcomes(expected, user)).toEqual(expected);

it.each([setup, setupYoga])('needs the rule to allow the row before and after', async (serve) => {
  await check(await startTracker(EDIT, {}, serve), {
    'edit(id: 1, patch: { title: "x" })': true,
    'edit(id: 1)': true,
    'edit(id: 1, patch: { authorId: "bo" })': false,
    'edit(id: 1, patch: { authorId: null })': false,
    'edit(id: 3, patch: { authorId: "ann" })': false,
    'edit(id: 9, patch: { authorId: "ann" })': false,
    'edit(id: 1, patch: { id: 1 })': true,
    'edit(id: 1, patch: { id: 2 })': false,
    'edit(id: 1, patch: { id: null })': false,
    'edit(id: 1, patch: { projectId: "ten" })': false,
  });
});

it('needs addPermission on the destination of a move, and site-wide to clear a key', async () => {
  const tracker = await startTracker(EDIT);
  const moves = (to11, to20, toNull) => ({
    'edit(id: 1, patch: { projectId: 10 })': true,
    'edit(id: 1, patch: { projectId: 11 })': to11,
    'edit(id: 1, patch: { projectId: 20 })': to20,
    'edit(id: 1, patch: { projectId: null })': toNull,
  });
  await check(tracker, moves(true, false, false));
  await check(tracker, moves(false, false, false), { id: 'ann', roles: [] });
  await check(tracker, moves(true, true, true), { id: 'ann', roles: ['adder'] });
});

it('holds a site-wide permission to the values too', async () => {
  const tracker = await startTracker(
    'edit(id: ID!, patch: Patch!): Boolean @permission(all: ["write"], entity: "Task", updates: "patch")',
  );
  await check(
    tracker,
    {
      'edit(id: 3, patch: { authorId: "x" })': true,
      'edit(id: 3, patch: { projectId: 11 })': false,
      'edit(id: 3, patch: { id: 4 })': false,
    },
    { id: 'x', roles: ['write'] },
  );
  expect(await tracker.allows('edit(id: 3, patch: { projectId: 11 })', admin)).toBe(true);
});

it('updates one row for each item of a list', async () => {
  await check(
    await startTracker(
      `edit(items: [Patch!]!): Boolean @customAccess(${OWN}, idArg: "items.id", updates: "items")`,
    ),
    {
      'edit(items: [{ id: 1, title: "x" }, { id: 2, projectId: 11 }])': true,
      'edit(items: [{ id: 1, title: "x" }, { id: 2, authorId: "bo" }])': false,
      'edit(items: [{ id: 1 }, { id: 1 }])': false,
      'edit(items: [{ title: "x" }])': false,
      'edit(items: [])': false,
    },
  );
});

it('needs one alternative to allow both rows', async () => {
  const entry = (name) => `{ check: "${name}", entity: "Task", idArg: "ids", updates: "." }`;
  const tracker = await startTracker(
    `edit(ids: [ID!]!, authorId: ID, locked: Boolean): Boolean @anyAccess(rules: [${entry('own')}, ${entry('locked')}])`,
    {
      checks: { locked: { where: () => ({ locked: true }) } },
    },
  );
  tracker.tasks.rows[2].locked = true;
  await check(tracker, {
    'edit(ids: [1, 3], locked: true)': true,
    'edit(ids: [1, 2], locked: true, authorId: "bo")': false,
    'edit(ids: [3], locked: false, authorId: "ann")': false,
  });
});

it('gives a function the new row, also through load and holds, and caches nothing of it', async () => {
  const seen = [];
  const own = async ({ entity, load, holds }) => {
    seen.push([{ ...entity }, (await load('Task', 1)).projectId, await holds('add', 'Task', 1)]);
    return true;
  };
  const tracker = await startTracker(EDIT, { checks: { own } });
  await tracker.allows('edit(id: 1, patch: { projectId: 20 })');
  const [stored] = tracker.tasks.rows;
  expect(seen).toEqual([
    [stored, 10, true],
    [{ ...stored, projectId: 20 }, 20, false],
  ]);
  expect(await (await tracker.access.scopeFor(ann)).holds('add', 'Task', 1)).toBe(true);
});

it('reads a key through the parseId of its entity, and takes a schema default for a value', async () => {
  const project = { parseId: (id) => /^P(\d+)$/.exec(id)?.[1] };
  await check(
    await startTracker(
      `edit(id: ID!, projectId: ID, authorId: ID = "bo"): Boolean @customAccess(${OWN}, updates: ".")`,
      { project },
    ),
    {
      'edit(id: 1, projectId: "P11", authorId: "ann")': true,
      'edit(id: 1, projectId: "11", authorId: "ann")': false,
      'edit(id: 1, projectId: "P11")': false,
    },
  );
});

it('takes a declared property that is ignored for unknown', async () => {
  await check(
    await startTracker(EDIT.replace('updates:', 'ignores: ["title", "authorId"], updates:')),
    {
      'edit(id: 1, patch: { title: "x" })': true,
      'edit(id: 1, patch: { authorId: "ann" })': false,
    },
  );
});

it('judges the values in can if they are given, and needs them in assert and whoCan', async () => {
  const { access } = await startTracker(EDIT.replace('Patch', 'Patch!'));
  const scope = await access.scopeFor(ann);
  const can = async (args) => (await scope.can('Mutation.edit', args)).isAllowed();
  const away = { id: 1, patch: { authorId: 'bo' } };
  expect([await can({ id: 1 }), await can({ id: 3 }), await can(away)]).toEqual([
    true,
    false,
    false,
  ]);
  await expect(scope.assert('Mutation.edit', { id: 1 })).rejects.toThrow(
    'its rule judges the values of a write',
  );
  await expect(access.whoCan([ann], 'Mutation.edit', { args: { id: 1 } })).rejects.toThrow(
    'the values of a write',
  );
  await scope.assert('Mutation.edit', { id: 1, patch: { title: 'x' } });
  expect(
    await access.whoCan([ann, admin], 'Mutation.edit', {
      args: { id: 1, patch: { projectId: 11 } },
    }),
  ).toEqual([ann]);
  expect((await scope.filter('Mutation.edit')).condition).toMatchObject({
    property: 'authorId',
    values: ['ann'],
  });
  const why = async (patch) => String(await scope.why('Mutation.edit', { id: 1, patch }));
  expect(
    [
      await why(away.patch),
      await why({ projectId: 20 }),
      await why({ projectId: null }),
      await why({ id: 2 }),
    ].join('\n'),
  ).toMatchInlineSnapshot(`
    "Mutation.edit is denied to user ann: authorId is "bo" in Task 1, and the caller is user ann (the Task as the write leaves it).
    yes  @customAccess(check: "own", entity: "Task", updates: "patch") on Mutation.edit (schema:1:85)
    yes    authorId is "ann" in Task 1, and the caller is user ann
    no   the Task as the write leaves it
    no     @customAccess(check: "own", entity: "Task", updates: "patch") on Mutation.edit (schema:1:85)
    no       authorId is "bo" in Task 1, and the caller is user ann
    Mutation.edit is denied to user ann: the caller lacks "add"; they are "guest" in project 20; "dev" or "lead" in project 20, or the site role "adder" would grant it (the write puts a Task into a Project).
    yes  @customAccess(check: "own", entity: "Task", updates: "patch") on Mutation.edit (schema:1:85)
    yes    authorId is "ann" in Task 1, and the caller is user ann
    yes  the Task as the write leaves it
    yes    @customAccess(check: "own", entity: "Task", updates: "patch") on Mutation.edit (schema:1:85)
    yes      authorId is "ann" in Task 1, and the caller is user ann
    no   the write puts a Task into a Project
    no     @permission(all: ["add"], entity: "Project") on Mutation.edit (schema:1:85)
    no       the caller lacks "add"; they are "guest" in project 20; "dev" or "lead" in project 20, or the site role "adder" would grant it
    Mutation.edit is denied to user ann: the caller lacks "add"; the site role "adder" would grant it (the write clears projectId or leaves it unknown, which needs a site-wide permission).
    yes  @customAccess(check: "own", entity: "Task", updates: "patch") on Mutation.edit (schema:1:85)
    yes    authorId is "ann" in Task 1, and the caller is user ann
    yes  the Task as the write leaves it
    yes    @customAccess(check: "own", entity: "Task", updates: "patch") on Mutation.edit (schema:1:85)
    yes      authorId is "ann" in Task 1, and the caller is user ann
    no   the write clears projectId or leaves it unknown, which needs a site-wide permission
    no     @permission(all: ["add"]) on Mutation.edit (schema:1:85)
    no       the caller lacks "add"; the site role "adder" would grant it
    Mutation.edit is denied to user ann: the values are refused: A write cannot change a row's id.
    yes  @customAccess(check: "own", entity: "Task", updates: "patch") on Mutation.edit (schema:1:85)
    yes    authorId is "ann" in Task 1, and the caller is user ann
    no   the values are refused: A write cannot change a row's id."
  `);
});
