import { spawnSync } from 'node:child_process';
import { generateKeyPairSync } from 'node:crypto';
import { createServer } from 'node:http';
import { describe, expect, test } from 'vitest';
import { useChromium } from '../support/chromium.js';
import { listen, needs } from '../support/machine.js';
import { signInAtProvider, startOidcProvider } from '../support/oidc-provider.js';
import { baseEnv, startPassmint, startProvider } from '../support/passmint.js';

const newPage = useChromium();
const pem = (type) => ({ type, format: 'pem' });

/** Passmint is on localhost and the provider on 127.0.0.1, so the way back is cross-site, as it really is. */
async function start(settings = {}) {
  const env = await baseEnv();
  env.OAUTH2_BASE_URL = `http://localhost:${env.PORT}`;
  const idp = await startOidcProvider({ redirect_uris: [`${env.OAUTH2_BASE_URL}/auth/callback`] });
  return startPassmint({ ...env, ...idp.env, ...settings });
}

async function signIn(app, page) {
  await page.goto(`${app.url}/login?next=/auth/me`);
  await signInAtProvider(page, 'ada');
  await page.waitForURL(`${app.url}/me`);
  return (await page.context().cookies()).find(({ name }) => name === 'auth_token').value;
}

test('a login through oidc-provider gives a token, which refreshes and ends at logout', async () => {
  const app = await start();
  const page = await newPage();
  const token = await signIn(app, page);
  expect(await app.verify(token)).toBe(200);
  expect(await page.evaluate(() => document.cookie)).toBe('');

  const refreshed = await page.evaluate(() =>
    fetch('/auth/refresh', { method: 'POST' }).then((answer) => answer.json()),
  );
  expect(refreshed.token).not.toBe(token);
  expect(await app.verify(refreshed.token)).toBe(200);

  await page.goto(`${app.url}/logout`);
  expect([await app.verify(token), await app.verify(refreshed.token)]).toEqual([401, 401]);
});

test.each([
  ['a provider that posts its answer', { OAUTH2_AUTHORIZE_PARAMS: 'response_mode=form_post' }],
  ['a strict JWT cookie', { OAUTH2_COOKIE_SAME_SITE: 'strict' }],
])('a login works with %s', async (_, settings) => {
  const app = await start(settings);
  const page = await newPage();
  expect(await app.verify(await signIn(app, page))).toBe(200);
  expect(await page.textContent('body')).toContain('"username":"ada"');
});

test("another site's form cannot sign the user out, and its link has to ask", async () => {
  const provider = await startProvider();
  const env = await baseEnv();
  const app = await startPassmint({ ...env, ...provider.env, OAUTH2_BASE_URL: `http://sso.corp.test:${env.PORT}` });
  const html = `<form method="post" action="${app.url}/logout"><button>post</button></form><a href="${app.url}/logout">link</a>`;
  // The same site, so the browser does send the cookies.
  const other = `http://blog.corp.test:${await listen(createServer((_, response) => response.setHeader('content-type', 'text/html').end(html)))}`;
  const page = await newPage();
  await page.goto(`${app.url}/login?next=/auth/token`);
  const { token } = JSON.parse(await page.locator('pre').textContent());

  for (const [trap, answer] of [
    ['post', 'cross_site_request'],
    ['link', 'Sign out'],
  ]) {
    await page.goto(other);
    await page.getByText(trap).click();
    await page.getByText(answer).first().waitFor();
    expect(await app.verify(token)).toBe(200);
  }
  await page.getByRole('button', { name: 'Sign out' }).click();
  await expect.poll(() => app.verify(token)).toBe(401);
});

describe('PyJWT', () => {
  const hasPyJwt = (python) => spawnSync(python, ['-c', 'import jwt, cryptography']).status === 0;
  const python = needs(['/usr/bin/python3', 'python3'].find(hasPyJwt), 'Python with PyJWT and cryptography');

  test('accepts the token against the PEM', async () => {
    const keys = generateKeyPairSync('rsa', {
      modulusLength: 2048,
      privateKeyEncoding: pem('pkcs8'),
      publicKeyEncoding: pem('spki'),
    });
    const token = await signIn(await start({ JWT_PRIVATE_KEY: keys.privateKey }), await newPage());
    const script =
      'import jwt, sys; print(jwt.decode(sys.argv[1], sys.stdin.read(), ["RS256"], audience="dserver", issuer="dserver")["username"])';
    expect(spawnSync(python, ['-c', script, token], { input: keys.publicKey, encoding: 'utf8' })).toMatchObject({
      stdout: 'ada\n',
      status: 0,
    });
  });
});
