import { expect } from 'vitest';
import { STORIES } from '../../examples/stories.js';

/** What the last release's example put into its store. */
export const RELEASE_ROLES = [
  { id: 'anonymous', permissions: ['access content'] },
  { id: 'authenticated', permissions: ['access content', 'access things'] },
  { id: 'editor', permissions: ['create gadget things', 'view thing notes'] },
  { id: 'moderator', permissions: ['access restricted things', 'administer things'] },
  { id: 'administrator', permissions: [], isAdmin: true },
];

/** The ids of the tasks that a token may see, whose total must agree. */
export async function seen(ask, token) {
  const { data, errors } = await ask('{ tasks { total nodes { id } } }', token);
  expect([errors, data.tasks.total]).toEqual([undefined, data.tasks.nodes.length]);
  return data.tasks.nodes.map(({ id }) => id);
}

/** Runs every tab, on rows that nothing has changed yet. */
export async function expectStories({ ask, tokens }) {
  const untold = new Set(STORIES);
  const story = (name) => STORIES.find(({ query }) => query.includes(` ${name} {`));
  const tell = (name, as = story(name).account) => {
    untold.delete(story(name));
    return ask(story(name).query, tokens[as]);
  };
  const each = (key, { data }) => data.tasks.nodes.map((task) => task[key]);

  const page = await tell('Page');
  expect([each('id', page), page.data.tasks.total]).toEqual([[1, 2], 3]);
  expect(await ask('{ tasks(offset: 2) { total nodes { id } } }', tokens.reader)).toEqual({
    data: { tasks: { total: 3, nodes: [{ id: 5 }] } },
  });

  const other = await tell('OtherTenant');
  expect(other.data.projects).toEqual({
    total: 1,
    nodes: [{ name: 'Route planner', org: { name: 'Summit Cycles' } }],
  });
  expect([each('canEdit', other), other.errors]).toEqual([[true, true], ['FORBIDDEN task']]);
  expect(each('canEdit', await tell('OtherTenant', 'read-only'))).toEqual([false, false]);
  expect(await tell('MoveAway')).toEqual({
    data: { moveTask: null },
    errors: ['FORBIDDEN moveTask'],
  });
  expect(await seen(ask, tokens.owner)).toEqual([3, 6]);
  expect((await tell('ReadOnly')).errors).toEqual(['FORBIDDEN renameTask']);
  expect(await tell('ReadOnly', 'owner')).toEqual({
    data: { renameTask: { title: 'Add ferries' } },
  });

  const buttons = await tell('EditButtons');
  expect(['id', 'canEdit', 'canDelete'].map((key) => each(key, buttons))).toEqual([
    [1, 2, 5],
    [true, false, false],
    [true, false, false],
  ]);
  expect(buttons.errors).toEqual(['FORBIDDEN tasks.nodes.2.notes']);

  expect(await tell('TaskTypes')).toEqual({
    data: { yes: { id: 7 }, no: null },
    errors: ['FORBIDDEN no'],
  });
  expect(await ask('mutation { deleteTask(id: 7) { title } }', tokens.developer)).toEqual({
    data: { deleteTask: { title: 'Typo' } },
  });

  const counts = async (name) => each('stateComputations', await tell(name));
  expect(await counts('Restricted')).toEqual([1, 1, 1]);
  expect(await counts('SecondReader')).toEqual([1, 1, 1]);
  expect((await tell('Restrict')).data.flagTask.flags).toBe(3);
  expect(await seen(ask, tokens.reader)).toEqual([1, 5]);
  await ask('mutation { flagTask(id: 2, flags: 0) { id } }', tokens.moderator);
  expect(await counts('Restricted')).toEqual([1, 2, 1]);

  expect(await tell('Settings')).toEqual({ data: { settings: { taskTypes: ['bug', 'feature'] } } });
  expect((await tell('Settings', 'nobody')).errors).toEqual(['UNAUTHENTICATED settings']);
  expect((await ask('{ welcome }', 'forged')).errors).toEqual(['UNAUTHENTICATED welcome']);

  // All 60 tosses agree once in 2^59 runs.
  const tosses = await Promise.all(Array.from({ length: 60 }, () => tell('CoinToss')));
  expect(new Set(tosses.map(({ data }) => data.luckyNumber))).toEqual(new Set([7, null]));

  const { catalog } = (await tell('Permissions')).data.permissions;
  expect(catalog.permissions).toContainEqual({
    name: 'create bug tasks',
    title: 'Bug: create tasks',
  });

  expect((await tell('Why')).data.whyRename[0]).toContain(
    'which grants "edit own tasks", but authorId is "reader" in Task 2',
  );
  for (const [name, code] of [
    ['developer', 'FORBIDDEN'],
    ['owner', 'FORBIDDEN'],
    ['moderator', 'FORBIDDEN'],
    ['nobody', 'UNAUTHENTICATED'],
  ]) {
    expect(await tell('Why', name)).toEqual({
      data: { whyRename: null },
      errors: [`${code} whyRename`],
    });
  }
  expect([...untold]).toEqual([]);
}
