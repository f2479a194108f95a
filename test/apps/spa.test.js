import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { useChromium } from '../support/chromium.js';
import { listen, ROOT } from '../support/machine.js';
import { startWithProvider } from '../support/passmint.js';

const openPage = useChromium();
const TYPES = { html: 'text/html', css: 'text/css', js: 'text/javascript' };

/** The example on `localhost`, and Passmint on `127.0.0.1`, which to a browser is another site. */
async function start(mock) {
  const server = createServer(async (request, response) => {
    const name = new URL(request.url, site).pathname.slice(1) || 'index.html';
    const text = await readFile(join(ROOT, 'examples/spa', name), 'utf8');
    response.setHeader('content-type', TYPES[name.split('.').at(-1)]);
    response.end(text.replace('http://localhost:5000/auth', app.url));
  });
  const site = `http://localhost:${await listen(server)}`;
  const settings = { OAUTH2_ALLOWED_ORIGINS: site, OAUTH2_APP_REDIRECT_URIS: `${site}/`, OAUTH2_LABEL: 'Example ID' };
  const { app } = await startWithProvider(settings, { mock });
  const page = await openPage();
  const button = (name) => page.getByRole('button', { name });
  await page.goto(site);
  await button('Continue with Example ID').click();
  return { app, page, site, button };
}

test('examples/spa signs in from another origin, outlives a reload, refreshes and signs out', async () => {
  const { app, page, site, button } = await start();
  const greeting = page.getByRole('heading', { name: 'Hello, Ada Example' });
  await greeting.waitFor();
  expect(page.url()).toBe(`${site}/`);
  expect(await page.context().cookies()).toEqual([]);

  await page.reload();
  await greeting.waitFor();
  await app.admin('PATCH', '/users/ada', { permissions: ['publish'] });
  await button('Refresh token').click();
  await page.getByText('publish').waitFor();

  await button('Sign out').click();
  await button('Continue with Example ID').waitFor();
  expect((await app.admin('GET', '/sessions')).body.items).toEqual([]);
});

test('examples/spa returns to its sign-in view when the session was ended elsewhere', async () => {
  const { app, button } = await start();
  await button('Refresh token').waitFor();
  await app.admin('DELETE', '/users/ada/sessions');
  await button('Refresh token').click();
  await button('Continue with Example ID').waitFor();
  expect(await button('Sign out').isVisible()).toBe(false);
});

test('examples/spa says so when the provider refuses, or the answer is not for this tab', async () => {
  const { page, site } = await start({ refuse: 'access_denied' });
  expect(await page.getByRole('alert').textContent()).toContain('cancelled');
  await page.goto(`${site}/?code=c&state=s`);
  expect(await page.getByRole('alert').textContent()).toContain('not started in this tab');
});
