import { AccessResult } from 'fieldgate';
import { expect, it } from 'vitest';
import { admin } from '../../fixtures/setup.js';
import { inProject, startProjects } from './projects.js';

const bo = inProject(8, 10, 'developer');
const CLOSE = 'Mutation.closeTask';

async function why(user, question, options) {
  const { access } = await startProjects(options);
  return (await access.scopeFor(user)).why(...question);
}
const leadOf = async (...args) =>
  String(await why(...args))
    .split('\n')[0]
    .replace(/^.*?: /, '');
const editing = (where) => ({ checks: { edit: { where } } });

it('leads with the one thing that would change the answer, and then shows each part', async () => {
  expect(String(await why(bo, [CLOSE, { id: 1 }]))).toMatchInlineSnapshot(`
    "Mutation.closeTask is denied to user 8: the caller is "developer" in project 10, which grants "edit own tasks", but authorId is 7 in Task 1, and the caller is user 8.
    no   @customAccess(check: "edit", entity: "Task") on Mutation.closeTask (schema:8:45)
    no     one of
    no       the caller lacks "edit any task"; they are "developer" in project 10; "maintainer" in project 10, or the site role "editor" would grant it
    no       all of
    yes        the caller is "developer" in project 10, which grants "edit own tasks"
    no         authorId is 7 in Task 1, and the caller is user 8
    yes        locked is false in Task 1"
  `);
});

it('is plain data', async () => {
  const answer = await why(bo, ['Task', {}, 1]);
  expect(JSON.parse(JSON.stringify(answer))).toEqual(answer);
  expect(answer).toMatchObject({
    allowed: true,
    parts: [
      {
        kind: 'rule',
        rule: { coordinate: 'Task', all: ['view tasks'] },
        parts: [{ kind: 'permission', allowed: true }],
      },
    ],
  });
});

it('names who grants a permission, or who would', async () => {
  const leads = [
    await leadOf(admin, ['Task', {}, 1]),
    await leadOf({ id: 1, roles: ['editor'] }, [CLOSE, { id: 1 }]),
    await leadOf(bo, [CLOSE, { id: 2 }]),
    await leadOf(bo, ['Task', {}, 4]),
    await leadOf(null, ['Query.report']),
    await leadOf({ ...bo, onlyPermissions: ['read'] }, ['Task', {}, 1]),
    await leadOf(inProject(8, 10, 'develper'), ['Task', {}, 1]),
    await leadOf({ id: 1, roles: ['editr'] }, ['Query.report']),
  ];
  expect(leads).toMatchInlineSnapshot(`
    [
      "the caller has the admin role "admin", which grants "view tasks".",
      "the caller has the role "editor", which grants "edit any task".",
      "the caller is "developer" in project 10, which grants "edit own tasks", and locked is false in Task 2.",
      "the caller lacks "view tasks"; they are no member of project 20; "viewer", "developer" or "maintainer" in project 20, or the site role "editor" would grant it.",
      "the caller lacks "secret"; the site role "secret" would grant it.",
      "the token's onlyPermissions leave out "view tasks".",
      "the caller lacks "view tasks"; their role "develper" in project 10 is unknown or switched off ("developer"?); "viewer", "developer" or "maintainer" in project 10, or the site role "editor" would grant it.",
      "the caller lacks "secret"; the site role "secret" would grant it. Also, the caller's role "editr" does not exist. Did you mean "editor"?",
    ]
  `);
});

it('names the part of a condition that failed, with the value of the row', async () => {
  const on = (id, where, user = bo) => leadOf(user, [CLOSE, { id }], where && editing(where));
  expect([
    await on(3),
    await on(99),
    await on('abc', () => true),
    await on(1, () => ({ project: { is: { name: { in: ['Gemini', 'Mercury'] } } } })),
    await on(3, () => ({ NOT: { locked: true } })),
    await on(3, () => ({ locked: false, authorId: { gt: 8 } })),
    await on(1, ({ account }) => ({ authorId: account.id }), null),
    await on(1, () => ({ authorId: { in: [] } })),
    await on(1, ({ account }) => account.hasPermission('secret')),
  ]).toMatchInlineSnapshot(`
    [
      "the caller is "developer" in project 10, which grants "edit own tasks", but locked is true in Task 3, and must be false.",
      "Task 99 does not exist.",
      "Task abc does not exist.",
      "name is "Apollo" in Project 10, and must be one of ["Gemini", "Mercury"].",
      "locked is true in Task 3, and must not be true.",
      "locked is true in Task 3, and must be false. 1 other part fails too.",
      "authorId is 7 in Task 1, and the caller is anonymous.",
      "authorId is 7 in Task 1, and the rule takes no value from this caller.",
      "the condition is false for this caller, whatever the row. Also, the caller lacks "secret"; the site role "secret" would grant it.",
    ]
  `);
});

it('tells what a function said and asked for, and what went wrong in one', async () => {
  const on = (edit) => leadOf(bo, [CLOSE, { id: 1 }], { checks: { edit } });
  expect([
    await on(() => AccessResult.forbidden('It is Sunday.')),
    await on(({ holds, entity }) => holds('edit any task', 'Task', entity.id)),
    await on(() => Promise.reject(new Error('No database.'))),
  ]).toMatchInlineSnapshot(`
    [
      "the function "edit" forbids Task 1 ("It is Sunday.").",
      "the function "edit" does not allow Task 1. Also, the caller lacks "edit any task"; they are "developer" in project 10; "maintainer" in project 10, or the site role "editor" would grant it.",
      "no decision: The check "edit" failed. "No database.".",
    ]
  `);
});

it('shows alternatives, and the rules of a type before those of its field', async () => {
  const sdl = `type Query { a: Int @public }
type Task @permission(all: ["view tasks"], entity: "Task") {
  id: ID! @anyAccess(rules: [{ all: ["secret", "read"] }, { check: "isAuthor", entity: "Task" }])
}`;
  const options = { sdl, resolvers: {} };
  expect(String(await why(bo, ['Task.id', {}, 1], options))).toMatchInlineSnapshot(`
    "Task.id is denied to user 8: the function "isAuthor" does not allow Task 1.
    yes  @permission(all: ["view tasks"], entity: "Task") on Task (schema:2:11)
    yes    the caller is "developer" in project 10, which grants "view tasks"
    no   one of
    no     @permission(all: ["secret","read"]) on Task.id (schema:3:11)
    no       the caller lacks "secret"; the site role "secret" would grant it
    no       the caller lacks "read"; the site role "read" would grant it
    no     @customAccess(check: "isAuthor", entity: "Task") on Task.id (schema:3:11)
    no       the function "isAuthor" does not allow Task 1"
  `);
});

it("fits a screen, and keeps a row's text on its line", async () => {
  const { access, projects } = await startProjects(
    editing(() => ({
      OR: Array.from({ length: 60 }, (_, n) => ({ project: { is: { name: `p${n}` } } })),
    })),
  );
  projects.rows[0].name = `x\nyes  forged\u2028${'y'.repeat(5000)}`;
  const lines = String(await (await access.scopeFor(bo)).why(CLOSE, { id: 1 })).split(/[\n\u2028]/);
  expect(lines).toHaveLength(21);
  expect(lines.filter((line) => line.startsWith('yes') || line.length > 401)).toEqual([]);
});

it('leads with nothing that another rule granted or that a function only asked for', async () => {
  const sdl = `type Query { a: Int @public }
type Task @permission(all: ["view tasks"], entity: "Task") {
  id: ID! @customAccess(check: "either") @customAccess(check: "guestsOnly")
}`;
  const checks = {
    either: ({ account }) => account.hasPermission('secret') || true,
    guestsOnly: ({ account }) => !account.hasPermission('view tasks'),
  };
  expect(
    await leadOf({ id: 7, roles: ['editor'] }, ['Task.id', {}, 1], { sdl, resolvers: {}, checks }),
  ).toBe('the function "guestsOnly" does not allow.');
});
