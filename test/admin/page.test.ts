import axe from 'axe-core';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { accessTypeDefs, createAccess, yamlRoleStore } from 'fieldgate';
import { adminFields, useAdminPage } from 'fieldgate/admin';
import { useAccess } from 'fieldgate/yoga';
import { createSchema, createYoga } from 'graphql-yoga';
import { describe, expect, it, onTestFinished } from 'vitest';
import { hasChromium, newPage } from '../fixtures/browser.js';
import { folder } from '../fixtures/folder.js';
import { startExample } from '../fixtures/startExample.js';

async function expectAccessible(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate('axe.run()');
  const serious = violations.filter(({ impact }) => ['serious', 'critical'].includes(impact));
  expect(serious.map(({ id, nodes }) => `${id} ${nodes[0].html}`)).toEqual([]);
}

it.skipIf(!hasChromium)('lets an administrator manage roles in a browser', async () => {
  const { output, ask, tokens, url } = await startExample();
  const page = await newPage();
  const [hosts, errors] = [new Set(), []];
  page.on('request', (request) => hosts.add(new URL(request.url()).host));
  page.on('pageerror', (error) => errors.push(error));
  const button = (name) => page.getByRole('button', { name, exact: true });
  const box = (name) => page.getByRole('checkbox', { name });

  await page.goto(/signed in as admin: (\S+)/.exec(output)[1]);
  expect(await box('Editor: See the welcome message (inherited)').isDisabled()).toBe(true);
  expect(page.url()).not.toContain('token');
  await expectAccessible(page);

  // By keyboard, while another administrator changes the same role.
  const settings = () => ask('{ settings { __typename } }', tokens.moderator);
  expect((await settings()).errors).toBeUndefined();
  await box('Moderator: Administer tasks').press('Space');
  await ask(
    'mutation { fieldgateGrant(role: "moderator", permissions: ["view task notes"]) { id } }',
    tokens.admin,
  );
  await button('Review changes').press('Enter');
  expect(await page.getByRole('dialog').innerText()).toMatch(/Moderator\s+Revoke Administer tasks/);
  await expectAccessible(page);
  await button('Save').press('Enter');
  await page.getByText('Saved.').waitFor();
  expect((await settings()).errors).toEqual(['FORBIDDEN settings']);
  expect(await box('Moderator: Read the notes').isChecked()).toBe(true);

  const label = '<img src=x onerror=alert(1)>';
  await button('Add role').click();
  await page.getByLabel('Label', { exact: true }).fill(label);
  await button('Add').click();
  await button('Roles').click();
  await button(`Delete: ${label}`).click();
  expect(await page.locator('img').count()).toBe(0);
  await button('Delete role').click();
  await page.getByText(`Deleted ${label}.`).waitFor();

  await page.getByLabel('Labels').selectOption('fi');
  await button('Rename: Toimittaja').click();
  expect(await page.getByLabel('Label', { exact: true }).inputValue()).toBe('Editor');
  await button('Cancel').click();
  await button('Grants').click();
  await page.getByRole('columnheader', { name: 'Toimittaja' }).waitFor();
  await page.getByLabel('Filter').fill('feature');
  expect(await page.locator('th[scope=row]').count()).toBe(2);

  await button('Fields by role').click();
  await page.getByRole('row', { name: /^Query.welcome Yes.*granted by Anonymous user/ }).waitFor();
  await page.locator('select:visible', { hasText: 'nonym' }).selectOption('editor');
  await page
    .getByRole('row', { name: /^Query.task Some rows.*Condition: flags is less than 3/ })
    .waitFor();
  await expectAccessible(page);
  expect([[...hosts], errors]).toEqual([[new URL(url).host], []]);
});

/** Opens the page of a small site as an account with one role. */
async function open(role, moreRoles = []) {
  const access = await createAccess({
    permissions: {
      read: 'Read',
      write: { title: 'Write', description: 'Covers drafts and revisions.' },
    },
    roles: [
      { id: 'authenticated', label: 'Authenticated user', weight: 1, permissions: ['read'] },
      { id: 'editor', label: 'Editor', weight: 2 },
      { id: 'manager', label: 'Manager', weight: 3, permissions: ['administer permissions'] },
      { id: 'owner', label: 'Owner', weight: 4, isAdmin: true },
      ...moreRoles,
    ],
    roleStore: yamlRoleStore(folder()),
  });
  const { typeDefs, resolvers } = adminFields(access);
  const yoga = createYoga({
    logging: false,
    schema: createSchema({
      typeDefs: [accessTypeDefs, typeDefs, 'type Query { a: Int @public }'],
      resolvers,
    }),
    plugins: [
      useAccess(access, { account: () => ({ id: 'u1', roles: [role] }) }),
      useAdminPage(access),
    ],
  });
  const server = createServer(yoga).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const page = await newPage();
  await page.goto(`http://127.0.0.1:${server.address().port}/permissions`);
  await page.getByRole('table').waitFor();
  return {
    access,
    page,
    button: (name) => page.getByRole('button', { name, exact: true }),
    box: (name) => page.getByRole('checkbox', { name }),
    said: (text) => page.getByRole('status').getByText(text).waitFor(),
    stored: (id) => access.roles.list().find((each) => each.id === id),
    label: page.getByLabel('Label', { exact: true }),
  };
}

describe.skipIf(!hasChromium)('roles', () => {
  it('renames, moves, promotes and deletes roles, and keeps unsaved grants', async () => {
    const { page, button, box, said, stored, label } = await open('owner');
    await box('Editor: Write').check();
    await box('Manager: Write').check();
    await button('Roles').click();
    await page.getByRole('row', { name: /^Editor editor/ }).waitFor();
    expect(await button('Make admin: Anonymous user').count()).toBe(0);
    await expectAccessible(page);

    const name = '<i>Writer</i>';
    await button('Rename: Editor').click();
    await label.fill(name);
    await label.press('Enter');
    await button(`Move down: ${name}`).click();
    await said(`Moved ${name} below Manager. 2 unsaved changes.`);

    await button(`Make admin: ${name}`).press('Enter');
    expect(await page.getByRole('dialog').innerText()).toContain('hold every permission');
    expect(await page.locator('i').count()).toBe(0);
    await expectAccessible(page);
    // The focus starts on Cancel, so a second Enter promotes nobody.
    await page.keyboard.press('Enter');
    await page.getByRole('dialog').waitFor({ state: 'detached' });
    expect(stored('editor').isAdmin).toBe(false);
    await button(`Make admin: ${name}`).click();
    await button('Make admin').click();
    await said('is now an admin role. 2 unsaved changes.');
    expect(stored('editor').isAdmin).toBe(true);
    await button(`Remove admin: ${name}`).click();
    await button('Remove admin').click();
    await said('no longer');

    await button('Delete: Manager').click();
    await button('Delete role').click();
    await said('Deleted Manager. 1 unsaved change.');
    await button('Add role').click();
    await label.fill('Manager');
    await button('Add').click();
    await said('Added Manager. 1 unsaved change.');
    await button('Review changes').click();
    await button('Save').click();
    await said('Saved.');
    expect(stored('editor')).toMatchObject({ label: name, isAdmin: false, permissions: ['write'] });
    expect(stored('manager').permissions).toEqual([]);
  });

  it('lets a non-admin order all roles by keyboard, and offers nothing that is refused', async () => {
    const { access, page, button, said } = await open('manager');
    await button('Roles').click();
    await button('Move down: Editor').focus();
    for (let presses = 0; presses < 3; presses++) await page.keyboard.press('Enter');
    await said('Moved Editor below Owner.');
    expect(
      access.roles
        .list()
        .map(({ id }) => id)
        .slice(2),
    ).toEqual(['manager', 'owner', 'editor']);
    expect(await page.locator(':focus').getAttribute('aria-label')).toBe('Move down: Editor');
    const refused = /^(Make admin|Remove admin|Rename: Owner|Delete: Owner)/;
    expect(await page.getByRole('button', { name: refused }).count()).toBe(0);

    await access.roles.delete('editor');
    await button('Move down: Owner').click();
    await page.getByRole('alert').getByText('Unknown role "editor".').waitFor();
    expect(await button('Rename: Editor').count()).toBe(0);
  });

  it('suggests a free id for a label in any script, and keeps one that is typed', async () => {
    const { page, button, said, stored, label } = await open('owner');
    const id = page.getByLabel('Id, as accounts');
    for (const [text, expected] of [
      ['Редактор', /^redaktor$/],
      ['編集者', /^role_[a-z\d]+$/],
      ['管理者', /^role_[a-z\d]+$/],
      ['Éditor!', /^editor_2$/],
      ['x'.repeat(70), /^x{64}$/],
      ['x'.repeat(71), /^x{62}_2$/],
    ]) {
      await button('Add role').click();
      await label.fill(text);
      const suggested = await id.inputValue();
      expect(suggested).toMatch(expected);
      await button('Add').click();
      await said(`Added ${text}.`);
      expect(stored(suggested).label).toBe(text);
    }
    await button('Add role').click();
    await id.fill('reviewer');
    await label.fill('校閲者');
    await expectAccessible(page);
    await button('Add').click();
    await said('Added 校閲者.');
    expect(stored('reviewer').label).toBe('校閲者');
  });

  it('shows one role alone, and searches descriptions', async () => {
    const { page, button, box, said } = await open('owner');
    await box('Manager: Write').check();
    await button('Roles').click();
    await button('Show grants: Editor').click();
    expect(await box('Editor: Read (inherited)').isChecked()).toBe(true);
    expect(await page.locator('thead th').allInnerTexts()).toEqual([
      'Permission',
      'Editor\neditor',
    ]);
    await said('1 unsaved change.');
    await expectAccessible(page);
    await page.getByLabel('Filter').fill('REVISIONS');
    expect(await page.locator('th[scope=row]').allInnerTexts()).toEqual([
      expect.stringMatching(/^Write/),
    ]);
    await page.getByRole('combobox', { name: 'Show' }).selectOption('');
    expect(await box('Manager: Write').isChecked()).toBe(true);
  });

  it('tells roles of one label apart by their ids', async () => {
    const { page } = await open('owner', [{ id: 'guest', label: 'Editor' }]);
    expect(await page.locator('thead small').allInnerTexts()).toEqual(['guest', 'editor']);
    expect(await page.getByRole('option', { name: 'Editor (guest)' }).count()).toBe(1);
  });

  it('fits nine roles with long labels in 1280 pixels', async () => {
    const labels = [
      'Regional author - Benefits and services',
      'Зарегистрированный подписчик',
      'Verkkopalveluvastaava',
      'Translation coordinator',
    ];
    const { page, button } = await open(
      'owner',
      labels.map((label, at) => ({ id: `regional_author_of_benefits_and_services_${at}`, label })),
    );
    await page.setViewportSize({ width: 1280, height: 720 });
    const overflow = () =>
      page
        .locator('html, #view')
        .evaluateAll((all) => all.map((each) => each.scrollWidth - each.clientWidth));
    expect(await page.locator('thead th').count()).toBe(10);
    expect(await overflow()).toEqual([0, 0]);
    await button('Roles').click();
    await button('Rename: Editor').waitFor();
    expect(await overflow()).toEqual([0, 0]);
  });
});
