import { expect, it } from 'vitest';
import { ann, OWN, startTracker } from './tracker.js';

const lead = { ...ann, memberships: [{ type: 'project', id: 10, roles: ['lead'] }] };
const LOCK = '@permission(all: ["lock"], entity: "Task", idArg: "id")';
const check = async ({ outcomes }, expected, user) =>
  expect(await outcomes(expected, user)).toEqual(expected);
const EDIT = 'edit(id: ID!, patch: Patch): Boolean @public';

it('asks for a permission on the row that an argument names, if the input is given', async () => {
  const tracker = await startTracker(EDIT, {
    inputs: `input Patch { id: ID title: String locked: Boolean ${LOCK} more: [Patch!] }`,
  });
  await check(tracker, {
    'edit(id: 1, patch: { title: "x" })': true,
    'edit(id: 1, patch: { locked: null })': false,
    'edit(id: 1, patch: { more: [{ locked: true }] })': false,
  });
  await check(
    tracker,
    {
      'edit(id: 1, patch: { locked: true })': true,
      'edit(id: 1, patch: { more: [{ locked: true }, { id: 2 }] })': true,
      'edit(id: 1, patch: { more: [{ id: 2, locked: true }] })': false,
      'edit(id: 1, patch: { more: [{ id: 2, more: [{ locked: true }] }] })': false,
    },
    lead,
  );
});

it('takes an id from the same input object, at every depth', async () => {
  const inputs = `input Patch { id: ID title: String @customAccess(${OWN}, idField: "id") more: [Patch!]
    link: ID @anyAccess(rules: [{ all: ["secret"] }, { ${OWN}, idField: "link" }]) }`;
  await check(await startTracker(EDIT, { inputs }), {
    'edit(id: 3, patch: { id: 1, title: "x", more: [{ id: 2, title: "y" }, { id: 3 }] })': true,
    'edit(id: 1, patch: { id: 1, title: "x", more: [{ more: [{ id: 3, title: "y" }] }] })': false,
    'edit(id: 1, patch: { title: "x" })': false,
    'edit(id: 1, patch: { link: 2 })': true,
    'edit(id: 1, patch: { link: 3 })': false,
  });
});

it('may be on an argument', async () => {
  const { run } = await startTracker(
    `edit(like: ID @customAccess(${OWN}, idField: "like")): Boolean @public`,
  );
  const { errors } = await run('mutation { a: edit b: edit(like: 1) c: edit(like: 3) }', ann);
  expect(errors).toEqual(['FORBIDDEN c']);
});

it('may be on an argument of a query field, at any depth of the result', async () => {
  const like = `like(id: ID @customAccess(${OWN}, idField: "id")): Int`;
  const inputs = `input Patch { a: Int } extend type Query { boxes: [Box] @public ${like} @public } type Box { ${like} }`;
  const rootValue = { like: 1, boxes: [{ id: 1, like: 1 }] };
  const { run } = await startTracker(EDIT, { inputs, rootValue });
  const fields = 'a: like b: like(id: 1) c: like(id: 3)';
  const answers = { a: 1, b: 1, c: null };
  expect((await run(`{ ${fields} boxes { ${fields} } }`, ann)).data).toEqual({
    ...answers,
    boxes: [answers],
  });
});

it.each([
  ['locked: Boolean @permission(all: ["lock"], entity: "Task")', 'say which id it means'],
  [`id: ID locked: Boolean @customAccess(${OWN}, idField: "di")`, 'Did you mean "id"?'],
  [
    `locked: Boolean @customAccess(${OWN}, idArg: "taskId")`,
    'in Mutation.edit, "edit" has no argument "taskId"',
  ],
  [`locked: Boolean = false ${LOCK}`, 'the default of Patch.locked'],
  [
    `inner: Inner = { locked: true } } input Inner { locked: Boolean ${LOCK}`,
    'the default of Patch.inner',
  ],
  [
    `locked: Boolean @customAccess(${OWN}, idArg: "id", updates: ".")`,
    '"updates" belongs on a field of the mutation type',
  ],
])('stops start-up for %s', async (field, message) => {
  await expect(startTracker(EDIT, { inputs: `input Patch { ${field} }` })).rejects.toThrow(message);
});
