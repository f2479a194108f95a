import { expect, test } from 'vitest';
import { useChromium } from '../support/chromium.js';
import { startIssuer, startReceiver } from '../support/oidc.js';

const openPage = useChromium();

test("consent, form_post and logout reach the client's site in Chromium, whose CSP also covers redirects", async () => {
  const receiver = await startReceiver();
  // Another host name makes it another site.
  const site = receiver.url.replace('127.0.0.1', 'localhost');
  const fields = { label: 'Team Wiki', consent: true, resources: 'api' };
  const uris = { redirect_uris: `${site}/callback`, post_logout_redirect_uris: `${site}/bye` };
  const resources = { api: { label: 'Datasets', url: 'https://api.test/v1', scopes: 'read,write' } };
  const { wiki } = await startIssuer({ clients: { wiki: { ...fields, ...uris } }, resources });
  const page = await openPage();
  const problems = [];
  page.on('console', (message) => problems.push(message.text()));
  async function arrival() {
    await page.getByText('Welcome back.').waitFor();
    return receiver.requests.pop();
  }

  await page.goto(wiki.url({ state: 's' }));
  expect(await page.locator('main').innerText()).toMatch(/Allow Team Wiki\?.*email address.*Datasets.*read.*ada/s);
  await page.getByRole('button', { name: 'Allow' }).click();
  const { code, state } = await arrival();
  expect([state, (await wiki.redeem(code)).scope]).toEqual(['s', 'openid profile email groups read write']);

  const inputs = Object.entries(wiki.parameters({ response_mode: 'form_post', prompt: 'none' }));
  await page.setContent(`<form method="post" action="${wiki.issuer}/authorize">
    ${inputs.map(([name, value]) => `<input name="${name}" value="${value}">`).join('')}<button>Sign in</button></form>`);
  await page.getByRole('button').click();
  expect(await arrival()).toMatchObject({ method: 'POST', code: expect.any(String), iss: wiki.issuer });

  const { id_token } = await wiki.signIn();
  await page.goto(`${wiki.issuer}/logout?id_token_hint=${id_token}&post_logout_redirect_uri=${site}/bye`);
  await page.getByRole('button', { name: 'Sign out' }).click();
  expect(await arrival()).toMatchObject({ pathname: '/bye' });
  expect(problems).toEqual([]);
});
