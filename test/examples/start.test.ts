import { expect, it } from 'vitest';
import { STORIES } from '../../examples/stories.js';
import { hasChromium, newPage } from '../fixtures/browser.js';
import { folder } from '../fixtures/folder.js';
import { startExample } from '../fixtures/startExample.js';
import { expectStories, RELEASE_ROLES, seen } from './stories.js';

it('tells each story as its tab says', async () => expectStories(await startExample()));

it('gives each caller their own rows, and refuses what is not theirs or makes no sense', async () => {
  const { ask, tokens } = await startExample();
  const all = await Promise.all(
    ['nobody', 'reader', 'owner', 'read-only', 'editor', 'admin'].map((name) =>
      seen(ask, tokens[name]),
    ),
  );
  expect(all).toEqual([[], [1, 2, 5], [3, 6], [3, 6], [1, 2, 3, 5, 6], [1, 2, 3, 4, 5, 6]]);

  const create = (project, type) =>
    `mutation { createTask(projectId: ${project}, type: "${type}", title: "t") { id } }`;
  for (const [name, query, error] of [
    ['owner', create(1, 'bug'), 'FORBIDDEN createTask'],
    ['owner', 'mutation { flagTask(id: 1, flags: 3) { id } }', 'FORBIDDEN flagTask'],
    ['owner', 'mutation { deleteTask(id: 1) { id } }', 'FORBIDDEN deleteTask'],
    ['owner', '{ settings { taskTypes } }', 'FORBIDDEN settings'],
    ['read-only', create(3, 'bug'), 'FORBIDDEN createTask'],
    ['read-only', 'mutation { flagTask(id: 3, flags: 3) { id } }', 'FORBIDDEN flagTask'],
    ['read-only', 'mutation { deleteTask(id: 3) { id } }', 'FORBIDDEN deleteTask'],
    ['admin', create(2, 'bug'), 'FORBIDDEN createTask'],
    ['admin', create(99, 'bug'), 'FORBIDDEN createTask'],
    ['admin', create(1, 'epic'), 'There is no task type "epic". createTask'],
    ['admin', '{ tasks(first: -1) { total } }', '"first" and "offset" cannot be negative. tasks'],
  ]) {
    expect([name, query, (await ask(query, tokens[name])).errors]).toEqual([name, query, [error]]);
  }
  expect(await seen(ask, tokens.admin)).toEqual(all.at(-1));
});

it('moves a task only for one who may edit it and add it to an open project', async () => {
  const { ask, tokens } = await startExample();
  const move = (name, id, to) =>
    ask(`mutation { moveTask(id: ${id}, projectId: ${to}) { project { id } } }`, tokens[name]);
  for (const attempt of [
    ['developer', 1, 3],
    ['developer', 5, 1],
    ['owner', 1, 3],
    ['editor', 1, 3],
    ['admin', 1, 2],
    ['admin', 1, 99],
  ])
    expect([attempt, (await move(...attempt)).errors]).toEqual([attempt, ['FORBIDDEN moveTask']]);
  expect(await seen(ask, tokens.owner)).toEqual([3, 6]);
  expect(await move('admin', 1, 3)).toEqual({ data: { moveTask: { project: { id: 3 } } } });
  expect(await seen(ask, tokens.owner)).toEqual([1, 3, 6]);
  expect(await seen(ask, tokens.reader)).toEqual([2, 5]);
});

it('loads FIELDGATE_CONFIG after its own, and prints a token for each site role', async () => {
  const { ask, tokens } = await startExample({
    FIELDGATE_CONFIG: folder({
      'user.role.authenticated.yml': 'permissions: []',
      'user.role.clerk.yml': 'permissions: [administer content]',
    }),
  });
  expect(
    await ask('{ permissions { granted } welcome settings { __typename } }', tokens.clerk),
  ).toEqual({
    data: {
      permissions: { granted: ['administer content'] },
      welcome: null,
      settings: { __typename: 'Settings' },
    },
    errors: ['FORBIDDEN welcome'],
  });
  expect(Object.keys(tokens)).not.toContain('org-owner');
});

it("loads a folder with the roles of the last release's example", async () => {
  const files = RELEASE_ROLES.map(({ id, permissions, isAdmin = false }) => [
    `user.role.${id}.yml`,
    JSON.stringify({ permissions, is_admin: isAdmin }),
  ]);
  const { ask, tokens } = await startExample({
    FIELDGATE_CONFIG: folder(Object.fromEntries(files)),
  });
  expect(await seen(ask, tokens.reader)).toEqual([1, 2, 5]);
  expect((await ask('{ permissions { granted } }', tokens.reader)).data.permissions).toEqual({
    granted: ['access content', 'access things'],
  });
});

it.skipIf(!hasChromium)("runs each GraphiQL tab as its story's account", async () => {
  const [{ url }, page] = await Promise.all([startExample(), newPage()]);
  await page.goto(url);
  const tabs = page.locator('.graphiql-tab-button');
  // GraphiQL takes a moment to notice the new tab's operation.
  const run = () =>
    page
      .click('.graphiql-execute-button')
      .then(() => page.waitForTimeout(500))
      .then(() => page.innerText('.result-window'));
  const expectResult = (text) => expect.poll(run, { timeout: 15_000 }).toContain(text);
  const storedTab = () =>
    page.evaluate(() => JSON.parse(localStorage['graphiql:tabState']).activeTabIndex);
  await tabs.first().waitFor();
  expect(await page.locator('.graphiql-tabs').evaluate((e) => e.scrollWidth - e.clientWidth)).toBe(
    0,
  );

  await tabs.getByText('OtherTenant').click();
  await expect.poll(storedTab, { timeout: 15_000 }).toBe(1);
  await page.reload();
  await expectResult('Route planner');
  expect(await tabs.count()).toBe(STORIES.length);

  for (const [name, result] of [
    ['Settings', '"feature"'],
    ['Page', 'Gift wrapping'],
    ['Permissions', '"administrator"'],
  ]) {
    await tabs.getByText(name).click();
    await expectResult(result);
  }
});
