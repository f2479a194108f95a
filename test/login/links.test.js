import { expect, test } from 'vitest';
import { startWithTwo } from '../support/accounts.js';

test('the sign-in page links the terms and the privacy notice that are set, and no others', async () => {
  const settings = { OAUTH2_TERMS_URL: '/terms', OAUTH2_PRIVACY_URL: 'https://corp.test/privacy' };
  const { app } = await startWithTwo({ settings });
  const links = async () =>
    [...(await app.send('/login')).text.matchAll(/href="([^"]*(?:terms|privacy))"/g)].map(([, url]) => url).sort();

  expect(await links()).toEqual([`${app.base}/terms`, 'https://corp.test/privacy']);
  await app.restart({ OAUTH2_TERMS_URL: '' });
  expect(await links()).toEqual(['https://corp.test/privacy']);
});

test("the account page links the account_url of the user's own providers", async () => {
  const { app, as } = await startWithTwo({
    a: { account_url: 'https://a.test/profile' },
    b: { account_url: 'https://b.test/profile' },
  });
  const { browser } = await as('a', { sub: '1' });
  const { text } = await browser.send(`${app.url}/account`);

  expect(text).toContain('href="https://a.test/profile"');
  expect(text).not.toContain('b.test');
});
