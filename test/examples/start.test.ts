import { expect, it } from 'vitest';
import { STORIES } from '../../examples/stories.js';
import { hasChromium, newPage } from '../support/browser.js';
import { folder } from '../support/folder.js';
import { startExample } from '../support/startExample.js';

it('tells each story as its tab says', async () => {
  const { ask, tokens } = await startExample();
  const story = (name) => STORIES.find(({ query }) => query.includes(` ${name} {`));
  const tell = (name) => ask(story(name).query, tokens[story(name).account]);
  const ids = ({ data }) => data.things.map(({ id }) => id);

  expect(await tell('Settings')).toEqual({
    data: { settings: { thingTypes: ['gadget', 'widget'] } },
  });
  expect((await ask(story('Settings').query)).errors).toEqual(['UNAUTHENTICATED settings']);
  expect((await ask('{ welcome }', 'forged')).errors).toEqual(['UNAUTHENTICATED welcome']);

  expect(ids(await tell('Restricted'))).toEqual(['1', '2', '3']);
  const counts = ({ data }) => data.things.map((thing) => thing.stateComputations);
  expect(counts(await tell('SecondReader'))).toEqual([1, 1, 1]);
  expect((await tell('Restrict')).data.flagThing.flags).toBe(3);
  const after = await tell('Restricted');
  expect(ids(after)).toEqual(['1', '3']);
  expect(counts(after)).toEqual([1, 1]);
  const page = await tell('Page');
  expect([ids(page), page.data.thingsTotal]).toEqual([['1', '3'], 2]);
  expect(await ask('{ things(offset: 3) { id } thingsTotal }', tokens.moderator)).toEqual({
    data: { things: [{ id: '4' }], thingsTotal: 4 },
  });
  await ask('mutation { flagThing(id: 2, flags: 0) { id } }', tokens.moderator);
  expect(counts(await tell('Restricted'))).toEqual([1, 2, 1]);
  await tell('Restrict');

  expect(await tell('ThingTypes')).toEqual({
    data: { yes: { id: '5' }, no: null },
    errors: ['FORBIDDEN no'],
  });
  const { things } = (await tell('EditButtons')).data;
  expect(things.map(({ id, canEdit }) => [id, canEdit])).toEqual([
    ['1', true],
    ['3', true],
    ['5', false],
  ]);
  expect(await ask('mutation { deleteThing(id: 5) { name } }', tokens.editor)).toEqual({
    data: { deleteThing: { name: 'Timer' } },
  });

  // All 60 tosses agree once in 2^59 runs.
  const tosses = await Promise.all(Array.from({ length: 60 }, () => tell('CoinToss')));
  expect(new Set(tosses.map(({ data }) => data.luckyNumber))).toEqual(new Set([7, null]));

  const { catalog } = (await tell('Permissions')).data.permissions;
  expect(catalog.permissions).toContainEqual({
    name: 'edit gadget things',
    title: 'Gadget: edit things',
  });
});

it('loads FIELDGATE_CONFIG after its own, and prints a token for each role', async () => {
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
});

it.skipIf(!hasChromium)("runs each GraphiQL tab as its story's account", async () => {
  const [{ url }, page] = await Promise.all([startExample(), newPage()]);
  await page.goto(url);
  for (const [name, result] of [
    ['Settings', '"gadget"'],
    ['EditButtons', 'Points a little east'],
    ['Permissions', '"administrator"'],
  ]) {
    await page.locator('.graphiql-tab-button', { hasText: name }).click();
    // GraphiQL takes a moment to notice the new tab's operation.
    const run = () =>
      page
        .click('.graphiql-execute-button')
        .then(() => page.waitForTimeout(500))
        .then(() => page.innerText('.result-window'));
    await expect.poll(run, { timeout: 15_000 }).toContain(result);
  }
});
