import { expect, it } from 'vitest';
import { admin } from '../fixtures/setup.js';
import { ann, OWN, startTracker } from './tracker.js';

const ADD =
  'add(input: NewTask!): Boolean @permission(all: ["add"], entity: "Task", creates: "input")';
const addIf = (own, options) =>
  startTracker(`add(input: NewTask!): Boolean @customAccess(${OWN}, creates: "input")`, {
    checks: { own },
    ...options,
  });
const check = async ({ outcomes }, expected, user) =>
  expect(await outcomes(expected, user)).toEqual(expected);

it('judges the row that the values describe', async () => {
  await check(await startTracker(ADD), {
    'add(input: { projectId: 10 })': true,
    'add(input: { projectId: 20 })': false,
    'add(input: { projectId: null })': false,
    'add(input: {})': false,
    'add(input: { projectId: 10, id: 7 })': true,
  });
});

it('denies an id that is stored, to an admin too, however it is spelt and whatever exists says', async () => {
  const tracker = await startTracker(ADD, { task: { exists: { authorId: 'ann' } } });
  await check(
    tracker,
    {
      'add(input: { projectId: 10, id: 7 })': true,
      'add(input: { projectId: 10, id: 1 })': false,
      'add(input: { projectId: 10, id: "01" })': false,
      'add(input: { projectId: 10, id: 3 })': false,
    },
    admin,
  );
});

it('needs nothing for a key that is null, and a site-wide permission for one that is unknown', async () => {
  const tracker = await addIf({ where: () => true });
  await check(tracker, { 'add(input: { projectId: null })': true, 'add(input: {})': false });
  expect(await tracker.allows('add(input: {})', { id: 'x', roles: ['adder'] })).toBe(true);
});

it.each([
  [{ locked: false }, false],
  [{ NOT: { locked: true } }, false],
  [{ locked: { isNull: true } }, false],
  [{ OR: [{ locked: false }, { title: 'x' }] }, true],
  [{ NOT: { locked: true, title: 'y' } }, true],
  [{ NOT: { OR: [{ locked: true }, { title: 'y' }] } }, false],
  [{ project: { is: { tasks: { none: { locked: true } } } } }, false],
  [{ project: { is: { tasks: { none: { title: 'z' } } } } }, true],
  [{ project: { is: { tasks: { none: { title: 'x' } } } } }, false],
  // A row is never its own reason to be allowed.
  [{ project: { is: { tasks: { some: { title: 'x' } } } } }, false],
  [{ project: { is: { tasks: { some: { title: 'a' } } } } }, true],
])('takes %j, with locked unknown, for %s', async (condition, expected) => {
  const { allows } = await addIf({ where: () => condition });
  expect(await allows('add(input: { projectId: 10, title: "x" })')).toBe(expected);
});

it('denies if a function reads what is unknown, even if it catches the error', async () => {
  const careless = ({ entity }) => {
    try {
      return !entity.locked;
    } catch {
      return true;
    }
  };
  for (const own of [({ entity }) => !entity.locked, careless]) {
    const tracker = await addIf(own);
    await check(tracker, {
      'add(input: { projectId: 10 })': false,
      'add(input: { projectId: 10, locked: false })': true,
    });
    expect(tracker.logs).toEqual([]);
  }
  expect(
    await (
      await addIf(({ entity }) => !{ ...entity }.locked)
    ).allows('add(input: { projectId: 10 })'),
  ).toBe(false);
});

it('names what is unknown in a why', async () => {
  const leadOf = async ({ access }, input) =>
    String(await (await access.scopeFor(ann)).why('Mutation.add', { input })).split('\n')[0];
  expect([
    await leadOf(await addIf({ where: () => ({ locked: false }) }), { projectId: 10 }),
    await leadOf(await addIf(({ entity }) => !entity.locked), { projectId: 10 }),
    await leadOf(await startTracker(ADD), {}),
  ]).toMatchInlineSnapshot(`
    [
      "Mutation.add is denied to user ann: the write does not say what locked will be (the Task as the write leaves it).",
      "Mutation.add is denied to user ann: The write does not say what "locked" will be (the Task as the write leaves it).",
      "Mutation.add is denied to user ann: the caller lacks "add"; the write does not say what projectId will be; the site role "adder" would grant it (the Task as the write leaves it).",
    ]
  `);
});

it('takes values from a function, in which an unknown property is a fault', async () => {
  const writes = {
    mine: async ({ to, key }, { account }) =>
      to.map((projectId) => ({ projectId, [key]: account.id, title: undefined })),
  };
  const tracker = await startTracker(
    `add(to: [Int!]!, key: String = "authorId"): Boolean @customAccess(${OWN}, creates: "mine")`,
    { task: { writes } },
  );
  await check(tracker, {
    'add(to: [10, 11])': true,
    'add(to: [10, 20])': false,
    'add(to: [])': false,
  });
  await expect(tracker.allows('add(to: [10], key: "autorId")')).rejects.toThrow(
    'Did you mean "authorId"?',
  );
});

it('denies a key from a function if the entity has no addPermission', async () => {
  const task = { addPermission: undefined, writes: { into: ({ to }) => ({ projectId: to }) } };
  const tracker = await startTracker(
    'add(to: Int): Boolean @permission(all: ["add"], entity: "Task", creates: "into")',
    { task },
  );
  await check(tracker, { 'add(to: 10)': false, add: false, 'add(to: null)': true }, admin);
});

it('has no filter', async () => {
  const { access } = await startTracker(ADD);
  await expect((await access.scopeFor(ann)).filter('Mutation.add')).rejects.toThrow(
    'a row that it creates',
  );
});
