import axe from 'axe-core';
import { expect, it } from 'vitest';
import { hasChromium, newPage } from '../support/browser.js';
import { startExample } from '../support/startExample.js';

it.skipIf(!hasChromium)('lets an administrator manage roles in a browser', async () => {
  const { output, ask, tokens, url } = await startExample();
  const page = await newPage();
  const [hosts, errors] = [new Set(), []];
  page.on('request', (request) => hosts.add(new URL(request.url()).host));
  page.on('pageerror', (error) => errors.push(error));
  const button = (name) => page.getByRole('button', { name, exact: true });
  const box = (name) => page.getByRole('checkbox', { name });
  async function expectAccessible() {
    await page.evaluate(axe.source);
    const { violations } = await page.evaluate('axe.run()');
    const serious = violations.filter(({ impact }) => ['serious', 'critical'].includes(impact));
    expect(serious.map(({ id, nodes }) => `${id} ${nodes[0].html}`)).toEqual([]);
  }

  await page.goto(/signed in as admin: (\S+)/.exec(output)[1]);
  expect(await box('Editor: See things (inherited)').isDisabled()).toBe(true);
  expect(page.url()).not.toContain('token');
  await expectAccessible();

  // By keyboard, while another administrator changes the same role.
  const settings = () => ask('{ settings { __typename } }', tokens.moderator);
  expect((await settings()).errors).toBeUndefined();
  await box('Moderator: Administer things').press('Space');
  await ask(
    'mutation { fieldgateGrant(role: "moderator", permissions: ["view thing notes"]) { id } }',
    tokens.admin,
  );
  await button('Review changes').press('Enter');
  expect(await page.getByRole('dialog').innerText()).toMatch(
    /Moderator\s+Revoke Administer things/,
  );
  await expectAccessible();
  await button('Save').press('Enter');
  await page.getByText('Saved.').waitFor();
  expect((await settings()).errors).toEqual(['FORBIDDEN settings']);
  expect(await box('Moderator: Read the notes').isChecked()).toBe(true);

  const label = '<img src=x onerror=alert(1)>';
  await button('Add role').click();
  await page.getByLabel('Label', { exact: true }).fill(label);
  await button('Add').click();
  await button(`Delete ${label}`).click();
  expect(await page.locator('img').count()).toBe(0);
  await button('Delete role').click();
  await page.getByText(`Deleted ${label}.`).waitFor();

  await page.getByLabel('Labels').selectOption('fi');
  await page.getByRole('columnheader', { name: 'Toimittaja' }).waitFor();
  await page.getByLabel('Filter').fill('widget');
  expect(await page.locator('th[scope=row]').count()).toBe(3);

  await button('Fields by role').click();
  await page.getByRole('row', { name: /^Query.welcome Yes.*granted by Anonymous user/ }).waitFor();
  await expectAccessible();
  expect([[...hosts], errors]).toEqual([[new URL(url).host], []]);
});
