import { describe, expect, it } from 'vitest';
import { hasChromium } from '../fixtures/browser.js';
import { openAs } from './pageSite.js';

const rowsOf = async (page) =>
  (await page.locator('th[scope=row]').allInnerTexts()).map((text) => text.split('\n')[0]);

describe.skipIf(!hasChromium)('what the page shows', () => {
  it.each([
    [640, 400],
    [360, 640],
  ])('has boxes in sight in a window of %i by %i', async (width, height) => {
    const { page, box, button, said, save, stored } = await openAs('owner');
    await page.setViewportSize({ width, height });
    const isInSight = (element) => {
      const { x, y, width, height } = element.getBoundingClientRect();
      return document.elementFromPoint(x + width / 2, y + height / 2) === element;
    };
    expect(await page.getByRole('checkbox').first().evaluate(isInSight)).toBe(true);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
    await box('Manager: Write').check();
    await button('team').click();
    await box('Lead: Write').check();
    await save();
    await said('Saved.');
    expect(stored('lead').permissions).toEqual(['write']);
  });

  it("folds away what no rule asks of a group, unless one of the group's roles has it", async () => {
    const { access, page, button, box } = await openAs('owner');
    await button('team').click();
    expect(await rowsOf(page)).toEqual(['Read', 'Write']);
    await access.roles.grant('lead', ['read news']);
    await page.reload();
    expect(await box('Lead: News').isChecked()).toBe(true);
    await button('Show permissions that rules ask for only outside these groups (1)').click();
    expect(await rowsOf(page)).toContain('Administer roles and permissions');
  });

  it("folds away Fieldgate's own fields, and returns to the view after a reload", async () => {
    const { page, button } = await openAs('owner');
    await button('Fields by role').click();
    await page.locator('#role').selectOption('owner');
    await page.getByRole('row', { name: /^Query.news Yes/ }).waitFor();
    expect(await rowsOf(page)).toEqual(['Query.news', 'Query.team', 'Team.id']);
    await page.getByLabel('Filter').fill('query.');
    await page.reload();
    await page.getByRole('row', { name: /^Query.news Yes/ }).waitFor();
    await button("Show Fieldgate's own fields (1)").click();
    expect(await rowsOf(page)).toEqual(['Query.fieldgateAdmin', 'Query.news', 'Query.team']);
  });

  it('asks for consent before everyone may administer permissions', async () => {
    const { page, box, button, said, save, stored } = await openAs('owner');
    await box('Anonymous user: Administer roles and permissions').check();
    await save();
    expect(await page.locator('input:invalid:focus').count()).toBe(1);
    expect(stored('anonymous').permissions).toEqual([]);
    await box(/^Anyone, without signing in, will be able to change roles/).check();
    await button('Save').click();
    await said('Saved.');
    expect(stored('anonymous').permissions).toEqual(['administer permissions']);
  });

  it('tells roles of one label apart in the review', async () => {
    const { page, box, button } = await openAs('owner', {
      roles: [{ id: 'guest', label: 'Editor' }],
    });
    await box('Editor (guest): Write').check();
    await box('Editor (editor): Write').check();
    await button('Review changes').click();
    await button('Save').waitFor();
    expect(await page.locator('h3').allInnerTexts()).toEqual(['Editor (guest)', 'Editor (editor)']);
  });
});
