import { expect, it } from 'vitest';
import { OWN, startTracker } from './tracker.js';

const EDIT = `edit(id: ID!, patch: Patch!): Boolean @customAccess(${OWN}, updates: "patch")`;
const check = async ({ outcomes }, expected, user) =>
  expect(await outcomes(expected, user)).toEqual(expected);

it('does not show a function the row that an old key led to', async () => {
  const tracker = await startTracker(EDIT, {
    checks: { own: ({ entity }) => entity.project.isOpen },
  });
  tracker.tasks.rows[0].project = { id: 10, isOpen: true };
  await check(tracker, {
    'edit(id: 1, patch: { projectId: 10, title: "x" })': true,
    'edit(id: 1, patch: { projectId: 11 })': false,
  });
});

it('gives a boolean as a number where the loader does', async () => {
  const tracker = await startTracker(EDIT, {
    checks: { own: ({ entity }) => entity.locked !== 1 },
  });
  tracker.tasks.rows[0].locked = 0;
  await check(tracker, {
    'edit(id: 1, patch: { locked: false })': true,
    'edit(id: 1, patch: { locked: true })': false,
  });
});

it('denies if the answer of holds rests on a key that is unknown', async () => {
  const own = async ({ entity, holds }) => !(await holds('lock', 'Task', entity.id));
  const tracker = await startTracker(
    `add(input: NewTask!): Boolean @customAccess(${OWN}, creates: "input")`,
    { checks: { own } },
  );
  await check(
    tracker,
    {
      'add(input: { id: 7, projectId: 11 })': true,
      'add(input: { id: 7, projectId: 10 })': false,
      'add(input: { id: 7 })': false,
    },
    { id: 'x', roles: ['adder'], memberships: [{ type: 'project', id: 10, roles: ['lead'] }] },
  );
});
