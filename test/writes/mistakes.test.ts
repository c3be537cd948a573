import { expect, it } from 'vitest';
import { OWN, startTracker } from './tracker.js';

const edit = (rule, args = 'id: ID!, patch: Patch') => `edit(${args}): Boolean ${rule}`;
const own = (more, args) => edit(`@customAccess(${OWN}, ${more})`, args);

it.each([
  [own('updates: "ptach"'), 'Did you mean "patch"?'],
  [own('updates: "id"'), 'must name an input object'],
  [
    own('updates: "."', 'id: ID!, autorId: ID'),
    'could move a row unseen. Declare it, or list it in "ignores" if no rule depends on it. Did you mean "authorId"?',
  ],
  [own('updates: "patch", ignores: ["titel"]'), 'Did you mean "title"?'],
  [
    own('updates: ".", ignores: ["project"]', 'id: ID!, project: ID'),
    'it could change "projectId" unseen',
  ],
  [own('ignores: ["title"]'), '"ignores" needs "creates" or "updates"'],
  [own('updates: "patch", creates: "patch"'), 'not both'],
  [own('creates: "patch", idArg: "id"'), '"creates" takes no "idArg"'],
  [own('updates: "patch", optional: true'), 'would write unjudged'],
  [
    own('updates: "patch"', 'id: ID!, patch: [Patch!]!'),
    '"idArg" must name the id in each of its items',
  ],
  [edit('@permission(all: ["add"], updates: "patch")'), '"updates" needs an "entity"'],
  [
    edit(`@anyAccess(rules: [{ ${OWN}, updates: "patch" }, { all: ["add"], entity: "Task" }])`),
    'must state the same write',
  ],
  [
    `${edit('@public')} } extend type Query { b(patch: Patch): Int @customAccess(${OWN}, creates: "patch")`,
    'belongs on a field of the mutation type',
  ],
])('stops start-up for %s', async (field, message) => {
  await expect(startTracker(field)).rejects.toThrow(message);
});

it.each([
  [{ addPermission: undefined }, 'Give the entity Task an "addPermission"'],
  [{ addPermission: 'ad' }, 'unknown permission "ad". Did you mean "add"?'],
  [{ in: undefined }, '"addPermission" needs an "in"'],
  [{ writes: { patch: () => ({}) } }, 'is both an input and one of the "writes"'],
])('stops start-up for an entity with %j', async (task, message) => {
  await expect(startTracker(own('updates: "patch"'), { task })).rejects.toThrow(message);
});

it('reads a write from the rules option too', async () => {
  const rules = {
    'Mutation.edit': { _custom_access: { check: 'own', entity: 'Task', updates: 'patch' } },
  };
  const { allows } = await startTracker(edit(''), { rules });
  expect([
    await allows('edit(id: 1, patch: { title: "x" })'),
    await allows('edit(id: 1, patch: { authorId: "x" })'),
  ]).toEqual([true, false]);
});
