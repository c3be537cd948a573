import { expect, it } from 'vitest';
import { admin } from '../fixtures/setup.js';
import { ann, OWN, startTracker } from './tracker.js';

const ADD = `add(input: NewTask!): Boolean @customAccess(${OWN}, creates: "input")`;
const EDIT = `edit(id: ID!, patch: Patch!): Boolean @customAccess(${OWN}, updates: "patch")`;
const checks = { own: { where: () => true } };
const WITHOUT_ID = { projectId: 'integer', authorId: 'string', locked: 'boolean', title: 'string' };
const check = async ({ outcomes }, expected, user) =>
  expect(await outcomes(expected, user)).toEqual(expected);

it('judges an id that is no declared property, in any spelling that the database takes', async () => {
  const stored = { id: 1, projectId: 10, authorId: 'bo', locked: false, title: 'a' };
  const load = (ids) => (ids.some((id) => Number(id) === 1) ? [stored] : []);
  await check(
    await startTracker(`${ADD} ${EDIT}`, { checks, task: { properties: WITHOUT_ID, load } }),
    {
      'add(input: { projectId: 10, id: "7" })': true,
      'add(input: { projectId: 10, id: "1" })': false,
      'add(input: { projectId: 10, id: "+1" })': false,
      'add(input: { projectId: 10, id: "1.0" })': false,
      'edit(id: 1, patch: { id: 1 })': true,
      'edit(id: 1, patch: { id: 2 })': false,
    },
  );
});

it.each([undefined, { properties: WITHOUT_ID }])('refuses to ignore the id', async (task) => {
  await expect(
    startTracker(ADD.replace('creates:', 'ignores: ["id"], creates:'), { task }),
  ).rejects.toThrow('"ignores" cannot have the id');
});

it('judges an id that a function makes from properties', async () => {
  const id = ({ authorId, title }) => `${authorId}/${title}`;
  const stored = { projectId: 10, authorId: 'bo', locked: false, title: 'a' };
  const tracker = await startTracker(`${ADD} ${EDIT}`, {
    checks,
    task: { id, properties: WITHOUT_ID, load: (ids) => (ids.includes('bo/a') ? [stored] : []) },
    inputs: ['NewTask', 'Patch']
      .map((name) => `input ${name} { projectId: ID authorId: ID locked: Boolean title: String }`)
      .join(' '),
  });
  await check(tracker, {
    'add(input: { projectId: 10, authorId: "bo", title: "b" })': true,
    'add(input: { projectId: 10, authorId: "bo", title: "a" })': false,
    'add(input: { projectId: 10, authorId: "bo" })': true,
    'edit(id: "bo/a", patch: { locked: true, title: "a" })': true,
    'edit(id: "bo/a", patch: { title: "b" })': false,
  });
});

it('needs addPermission where the id is itself the key of in', async () => {
  const task = { relations: { project: { entity: 'Project', key: 'id' } } };
  await check(await startTracker(`${ADD} ${EDIT}`, { checks, task }), {
    'add(input: { id: 10 })': true,
    'add(input: { id: 20 })': false,
    'add(input: {})': false,
    'edit(id: 1, patch: { title: "x" })': true,
  });
});

it('asks once whether an id is free, for all the users of a whoCan', async () => {
  const { access, tasks } = await startTracker(ADD, { checks });
  const args = { input: { id: 7, projectId: 10 } };
  expect(await access.whoCan([ann, admin], 'Mutation.add', { args })).toEqual([ann, admin]);
  expect(tasks.batches).toEqual([['7']]);
});
