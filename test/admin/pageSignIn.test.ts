import { describe, expect, it } from 'vitest';
import { hasChromium, newPage } from '../fixtures/browser.js';
import { openAs, servePage, visit } from './pageSite.js';

describe.skipIf(!hasChromium)('signing in to the page', () => {
  it('takes each link that is pasted, says why it refuses one, and keeps the ticks', async () => {
    const { url, page, box, said, warned } = await openAs('owner');
    await page.getByText('Signed in as owner').waitFor();
    await box('Editor: Write').check();
    const jwt = `e30.${Buffer.from('{"sub":"Åsa"}').toString('base64url')}.x`;
    for (const [token, text] of [
      ['editor', 'The account in your link lacks the permission "administer permissions". Ask'],
      ['expired', 'is not valid, or has expired. Paste a new link'],
      [jwt, 'The account in your link, Åsa, lacks'],
      ['cut…', 'is not valid, or has expired. Paste a new link'],
    ]) {
      await page.goto(`${url}#token=${token}`);
      await warned(text);
      expect(await page.locator('body').innerText()).not.toMatch(/Signed in as|Editor/);
    }
    await page.goto(`${url}#token=manager`);
    await page.getByText('Signed in as manager').waitFor();
    await said('1 unsaved change.');
    expect(page.url()).toBe(url);
  });

  it('takes a token with a plus in it', async () => {
    const { page } = await openAs('a+b', { roles: [{ id: 'a+b', isAdmin: true }] });
    expect(await page.locator('#who').innerText()).toBe('Signed in as a+b');
  });

  it('explains a refusal where denied fields are hidden', async () => {
    const { url } = await servePage({ guard: { hideDenied: true } });
    const { page } = await visit(`${url}#token=editor`);
    expect(await page.getByRole('alert').innerText()).toContain('lacks the permission');
  });

  it('works by cookie, also after a dead token and after the session ends', async () => {
    const [{ url, stored }, page] = [await servePage(), await newPage()];
    const signIn = (value) =>
      page.context().addCookies([{ name: 'session', value, url, httpOnly: true }]);
    const { box, button, said, warned } = await visit(`${url}#token=expired`, page);
    await warned('has expired');
    await button('Forget token').click();
    await warned('Sign in to the application, then try again.');
    await signIn('editor');
    await button('Try again').click();
    await warned('Your account lacks the permission');
    await signIn('manager');
    await button('Try again').click();
    await box('Editor: Write').check();
    await button('Review changes').click();
    await button('Save').waitFor();

    await page.context().clearCookies();
    await button('Save').click();
    await said('This tab keeps the boxes that you changed.');
    await signIn('manager');
    await button('Save').click();
    await said('Saved.');
    expect(stored('editor').permissions).toEqual(['read', 'write']);
  });
});
