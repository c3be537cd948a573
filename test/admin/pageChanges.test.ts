import { describe, expect, it } from 'vitest';
import { hasChromium } from '../fixtures/browser.js';
import { openAs, visit } from './pageSite.js';

describe.skipIf(!hasChromium)('while another administrator works', () => {
  it('does not overwrite a rename from another tab', async () => {
    const first = await openAs('owner');
    const second = await visit(`${first.url}#token=owner`, await first.page.context().newPage());
    for (const [tab, label] of [
      [first, 'Writer'],
      [second, 'Author'],
    ]) {
      await tab.button('Roles').click();
      await tab.button('Rename: Editor').click();
      await tab.page.getByLabel('Label', { exact: true }).fill(label);
    }
    await first.button('Rename').click();
    await first.said('Renamed Editor to Writer.');
    await second.button('Rename').click();
    await second.warned('Nothing was saved: the role "editor" was renamed to "Writer"');
    expect(first.stored('editor').label).toBe('Writer');
    await second.button('Cancel').click();
    await second.button('Rename: Writer').waitFor();
  });

  it('says that changes to a deleted role are dropped, and saves the rest', async () => {
    const { access, page, box, button, said, stored } = await openAs('owner');
    await box('Editor: Write').check();
    await box('Manager: Write').check();
    await access.roles.delete('editor');
    await button('Review changes').click();
    expect(await page.getByRole('dialog').innerText()).toMatch(
      /Editor was deleted. Your unsaved changes to it were dropped.\s+Manager\s+Grant Write/,
    );
    await button('Save').click();
    await said('Saved.');
    expect(stored('manager').permissions).toContain('write');
  });

  it('says that a role was deleted during the review, and then saves the rest', async () => {
    const { access, box, button, said, warned, save, stored } = await openAs('owner');
    await box('Editor: Write').check();
    await box('Manager: Write').check();
    await button('Review changes').click();
    await button('Save').waitFor();
    await access.roles.delete('editor');
    await button('Save').click();
    await warned('Nothing was saved: the role "editor" was deleted in the meantime.');
    expect(await button('Save').isDisabled()).toBe(true);
    await button('Cancel').click();
    await warned('Editor was deleted. Your unsaved changes to it were dropped.');
    await save();
    await said('Saved.');
    expect(stored('manager').permissions).toContain('write');
  });

  it.each([
    ['a site role', {}],
    ['a role for outsiders', { groupType: 'team', scope: 'outsider' }],
  ])("does not carry a group role's changes over to %s that took its id", async (_, kind) => {
    const { access, box, button, said, warned } = await openAs('owner');
    await button('team').click();
    await box('Lead: Read').check();
    await access.roles.delete('lead');
    await access.roles.create({ id: 'lead', label: 'Lead', ...kind });
    await button('Review changes').click();
    await warned('Lead (team) was deleted. Your unsaved changes to it were dropped.');
    await said('No unsaved changes.');
  });

  it('reports no revoke as in force for a role that has become an admin role', async () => {
    const { access, page, box, button, said, warned, stored } = await openAs('owner');
    await box('Editor: Read').uncheck();
    await button('Review changes').click();
    await button('Save').waitFor();
    await access.roles.update('editor', { isAdmin: true });
    await button('Save').click();
    await warned('Nothing was saved: the role "editor" became an admin role');
    await button('Cancel').click();
    await warned('Your unsaved changes to it have no effect while it is one.');
    expect(stored('editor').permissions).toEqual(['read']);
    await page.locator('.changed input').click();
    await said('No unsaved changes.');
  });

  it('catches up when its tab comes back, and drops what the caller may no longer save', async () => {
    const { access, page, box, said, warned } = await openAs('manager');
    await box('Editor: Write').check();
    await box('Manager: Write').check();
    await access.roles.update('editor', { isAdmin: true });
    await access.roles.grant('manager', ['write']);
    await page.evaluate(() => document.dispatchEvent(new Event('visibilitychange')));
    await warned(/^Editor is an admin role.*dropped. Your changes to Manager are in force already/);
    await said('No unsaved changes.');
  });
});

describe.skipIf(!hasChromium)('on a bad network', () => {
  it('says that a change is saved although the roles then fail to load', async () => {
    const { page, box, button, said, warned, intercept } = await openAs('owner');
    await box('Editor: Write').check();
    await button('Review changes').click();
    await button('Save').waitFor();
    await intercept('query', (route) => route.abort());
    await button('Save').click();
    await warned('The roles could not be loaded. The server did not answer.');
    await said(/^Saved. The changes are in force.\s*$/);
    expect(await page.getByRole('table').count()).toBe(0);
    expect(await button('Discard').isDisabled()).toBe(true);
    await page.unrouteAll();
    await button('Try again').click();
    await said('No unsaved changes.');
    expect(await box('Editor: Write').isChecked()).toBe(true);
  });

  it('finds out that a change was stored when its answer is lost', async () => {
    const { box, button, said, warned, intercept, save } = await openAs('owner');
    await intercept('mutation', (route) => route.fetch().then(() => route.abort()));
    await box('Editor: Write').check();
    await save();
    await warned('The change may have been stored all the same.');
    await button('Cancel').click();
    await warned('Your changes to Editor are in force already.');
    await said('No unsaved changes.');
  });

  it('offers no way to cancel a save under way, and keeps the ticks that follow it', async () => {
    const { page, box, button, said, hold, save, stored } = await openAs('owner');
    const letSave = await hold('mutation');
    await box('Editor: Write').check();
    await save();
    expect(await button('Cancel').isDisabled()).toBe(true);
    for (let presses = 0; presses < 3; presses++) {
      await page.keyboard.press('Escape');
      await button('Saving…').waitFor();
    }
    const letLoad = await hold('query');
    letSave();
    await page.locator('dialog').waitFor({ state: 'detached' });
    await said('Loading…');
    await box('Editor: Write').uncheck();
    await box('Manager: Read').check();
    letLoad();
    await said('Saved. The changes are in force. 2 unsaved changes.');
    expect(stored('editor').permissions).toEqual(['read', 'write']);
    expect(await box('Editor: Write').isChecked()).toBe(false);
  });

  it("does not show one role's fields under the name of another", async () => {
    const { page, button, said, hold } = await openAs('owner');
    await button('Fields by role').click();
    await page.getByRole('row', { name: /^Query.news No/ }).waitFor();
    const letLoad = await hold('query');
    await page.locator('#role').selectOption('owner');
    await said('Loading…');
    expect(await page.getByRole('table').count()).toBe(0);
    letLoad();
    await page.getByRole('row', { name: /^Query.news Yes/ }).waitFor();
  });
});
