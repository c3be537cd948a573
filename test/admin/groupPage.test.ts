import axe from 'axe-core';
import { yamlRoleStore } from 'fieldgate';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, expect, it, onTestFinished } from 'vitest';
import { member } from '../fixtures/tenants.js';
import { hasChromium, newPage } from '../fixtures/browser.js';
import { folder } from '../fixtures/folder.js';
import { admin, holding } from '../fixtures/setup.js';
import { groupSite } from './groupSite.js';

const SCOPED = [
  ['Members', 'insider', 'authenticated'],
  ['Cleared', 'insider', 'secret'],
  ['Others', 'outsider', 'authenticated'],
  ['Auditors', 'outsider', 'secret'],
  ['Visitors', 'outsider', 'anonymous'],
].map(([label, scope, globalRole], at) => ({
  id: label.toLowerCase(),
  label,
  groupType: 'project',
  scope,
  globalRole,
  weight: 10 + at,
}));

async function open(options = {}) {
  const site = await groupSite({ visitor: admin, ...options });
  const server = createServer(site.yoga).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const page = await newPage();
  await page.setViewportSize({ width: 1280, height: 720 });
  await page.goto(`http://127.0.0.1:${server.address().port}/permissions`);
  await page.getByRole('table').waitFor();
  return {
    ...site,
    page,
    button: (name) => page.getByRole('button', { name, exact: true }),
    box: (name) => page.getByRole('checkbox', { name, exact: true }),
    said: (text) => page.getByRole('status').getByText(text).waitFor(),
    heads: () => page.getByRole('columnheader').allInnerTexts(),
  };
}

async function expectUsable(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate('axe.run()');
  expect(violations.map(({ id, nodes }) => `${id} ${nodes[0].html}`)).toEqual([]);
  const overflow = (element) => element.scrollWidth - element.clientWidth;
  for (const part of ['html', '#view']) expect(await page.locator(part).evaluate(overflow)).toBe(0);
}

describe.skipIf(!hasChromium)('group roles on the page', () => {
  it('has a grid for each group type, and says who has each role', async () => {
    const { page, button, heads } = await open({ roles: SCOPED });
    expect((await heads()).join()).not.toMatch(/Lead|Clerk/);
    await button('project').press('Enter');
    expect(await heads()).toEqual([
      'Permission',
      'Lead\nMembers who are given it',
      'Guest\nMembers who are given it',
      'Members\nAll members',
      'Cleared\nMembers with the site role secret',
      'Others\nSigned-in non-members',
      'Auditors\nNon-members with the site role secret',
      'Visitors\nVisitors who are not signed in',
    ]);
    expect(await page.locator('[aria-pressed=true]:focus').innerText()).toBe('project');
    await expectUsable(page);
    await button('Roles').press('Enter');
    await page.getByRole('row', { name: /^Others others Signed-in non-members/ }).waitFor();
    expect(await button('Make admin: Auditors').count()).toBe(1);
    expect(await button(/^Make admin: (Others|Visitors)/).count()).toBe(0);
    await expectUsable(page);
  });

  it('reviews and saves the changes of all grids together', async () => {
    const { page, button, box, said, grantedOn, stored } = await open();
    await box('secret: write').press('Space');
    await button('org').press('Enter');
    await box('Clerk: secret').press('Space');
    await button('project').press('Enter');
    await box('Lead: write').press('Space');
    await said('3 unsaved changes.');
    await button('org (1 unsaved)').press('Enter');
    expect(await box('Clerk: secret').isChecked()).toBe(true);
    await button('Review changes').press('Enter');
    const review = await page.getByRole('dialog').innerText();
    expect(review).toMatch(/secret\s+Grant write/);
    expect(review).toMatch(/Clerk \(org\)\s+Members who are given it\s+Grant secret/);
    expect(review).toMatch(/Lead \(project\)\s+Members who are given it\s+Revoke write/);
    await expectUsable(page);
    await button('Save').press('Enter');
    await said('Saved.');
    expect(await grantedOn('Org', member('org 1 clerk'))).toEqual(['secret']);
    expect(await grantedOn('Project', member('project 1 lead'))).toEqual(['read']);
    expect(stored('secret').permissions).toContain('write');
  });

  it('lets a group role inherit nothing from the authenticated role', async () => {
    const { page, button, box } = await open({
      roles: [...SCOPED, { id: 'authenticated', permissions: ['read'] }],
    });
    expect(await box('secret: read (inherited)').isDisabled()).toBe(true);
    await button('project').click();
    for (const each of [box('Visitors: read'), box('Guest: read')])
      expect([await each.isChecked(), await each.isDisabled()]).toEqual([false, false]);
    await page.getByRole('rowheader', { name: /^read Every signed-in account holds/ }).waitFor();
    await button('org').click();
    expect(await box('Owner: write (as admin)').isDisabled()).toBe(true);
  });

  it('adds, renames, moves, promotes and deletes a group role', async () => {
    const { page, button, said, stored, access } = await open();
    const [label, markup] = [page.getByLabel('Label', { exact: true }), '<img src=x>'];
    await button('Roles').click();
    await button('project').click();
    await button('Add role').click();
    await label.fill('Reviewer');
    expect(await page.getByRole('combobox', { name: /^Site role/ }).count()).toBe(0);
    await page.getByLabel('Who has it').selectOption('outsider');
    await page.getByRole('combobox', { name: /^Site role/ }).selectOption('secret');
    await expectUsable(page);
    await button('Add').click();
    await said('Added Reviewer.');
    expect(stored('reviewer')).toMatchObject({
      groupType: 'project',
      scope: 'outsider',
      globalRole: 'secret',
    });

    await button('Move up: Reviewer').press('Enter');
    await said('Moved Reviewer above Guest.');
    await page.keyboard.press('Enter');
    await said('Moved Reviewer above Lead.');
    const ofProjects = access.roles.list().filter(({ groupType }) => groupType === 'project');
    expect(ofProjects.map(({ id }) => id)).toEqual(['reviewer', 'lead', 'guest']);

    await button('Rename: Reviewer').click();
    await label.fill(markup);
    await button('Rename').click();
    await button(`Make admin: ${markup}`).click();
    expect(await page.getByRole('dialog').innerText()).toMatch(
      /in each group where it has the role[^]*Non-members with the site role secret/,
    );
    expect(await page.locator('img').count()).toBe(0);
    await button('Make admin').click();
    await said('is now an admin role.');
    expect(stored('reviewer')).toMatchObject({ label: markup, isAdmin: true });

    await button('Site roles').click();
    await button('Delete: secret').click();
    await button('Delete role').click();
    await page.getByRole('alert').getByText('Delete "reviewer" first.').waitFor();
    await button('Cancel').click();
    await button('project').click();
    await button(`Delete: ${markup}`).click();
    await button('Delete role').click();
    await said('Deleted');
    expect(stored('reviewer')).toBeUndefined();
  });

  it('adds the first role of a group type', async () => {
    const { page, button, box, access, stored } = await open();
    for (const id of ['clerk', 'owner']) await access.roles.delete(id);
    await page.reload();
    await button('org').click();
    await page.getByText('This group type has no roles yet.').waitFor();
    await button('Add role').click();
    await page.getByLabel('Label', { exact: true }).fill('Lead');
    await button('Add').click();
    await box('Lead: read').waitFor();
    expect(stored('lead_2')).toMatchObject({ groupType: 'org', scope: 'individual' });
  });

  it("offers no change of a group's admin role to a caller who is no admin", async () => {
    const { button } = await open({ visitor: holding('administer permissions') });
    await button('Roles').click();
    await button('org').click();
    await button('Rename: Clerk').waitFor();
    expect(await button(/^(Rename|Delete): Owner|admin: /).count()).toBe(0);
  });

  it('keeps stored roles in sight once no entity has their group type', async () => {
    const dir = folder();
    await (await groupSite({ roleStore: yamlRoleStore(dir) })).access.close();
    const { page, button, box } = await open({
      roleStore: yamlRoleStore(dir),
      entities: {},
      groupRoles: [],
    });
    await button('project').click();
    await page.getByText('No entity has this group type').waitFor();
    expect(await box('Lead: read').isChecked()).toBe(true);
    expect(await button('Add role').count()).toBe(0);
  });

  it('shows nothing of groups where no entity is one', async () => {
    const { page } = await open({ entities: {}, groupRoles: [] });
    expect(await page.locator('body').innerText()).not.toMatch(/group|Site roles/i);
  });
});
