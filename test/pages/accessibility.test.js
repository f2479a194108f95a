import { expect, test } from 'vitest';
import { faultsOf, signIn, startSite, useWatchedChromium } from './site.js';
import { TOURS } from './tours.js';

const openPage = useWatchedChromium();

test.for(Object.keys(TOURS))(
  'the pages of %s pass axe-core in light and dark, keep to the CSP and fit a phone',
  { timeout: 240_000 },
  async (name) => {
    const page = await openPage();
    await TOURS[name](page, async (state) => expect.soft(await faultsOf(page), state).toEqual([]));
  },
);

test('a question is opened, dismissed and answered by keyboard alone', async () => {
  const { app } = await startSite();
  const page = await signIn(await openPage(), app, 'ada', '/console/teams');
  const teams = async () => (await app.admin('GET', '/teams')).body.items;
  await page.getByRole('searchbox').focus();
  // Past the search button and the team's link.
  for (const key of ['Tab', 'Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
  expect(await page.getByRole('dialog', { name: 'Delete Research?' }).isVisible()).toBe(true);
  await page.keyboard.press('Escape');
  expect(await page.getByRole('dialog').count()).toBe(0);
  expect(await teams()).toHaveLength(1);
  for (const key of ['Enter', 'Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
  await expect.poll(teams).toEqual([]);
});
