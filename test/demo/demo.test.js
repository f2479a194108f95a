import { readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { decodeJwt } from 'jose';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startDemo } from '../../src/demo/start.js';
import { faultsOf, fill, follow, press, textOf, useWatchedChromium } from '../pages/site.js';
import { call } from '../support/agent.js';
import { listen, tempFolder } from '../support/machine.js';
import { launchPassmint, runPassmint } from '../support/processes.js';

async function demo(port = 0, orAnother = false) {
  const running = await startDemo(port, orAnother);
  onTestFinished(running.close);
  return running;
}

describe('in a browser', () => {
  const openPage = useWatchedChromium();

  async function signIn(page, provider, name) {
    await follow(page, 'Sign in');
    await follow(page, `Continue with ${provider}`);
    await page.getByRole('link', { name }).click();
    await page.getByRole('heading', { name: `Signed in as ${name}` }).waitFor();
  }

  test('the demo signs in, and verifies, refreshes and ends its token', async () => {
    const page = await openPage();
    await page.goto((await demo()).url);
    await signIn(page, 'Example Company', 'Ben Example');
    const claims = async () => JSON.parse(await textOf(page, '#claims'));
    const first = await claims();
    expect(first).toMatchObject({ username: 'ben', provider: 'company', permissions: ['search', 'retrieve'] });
    expect(await faultsOf(page)).toEqual([]);

    for (const [name, answer] of [
      ['Verify', '/auth/verify answered 200'],
      ['Refresh', '/auth/refresh answered 200'],
      ['Log out', '/auth/logout answered 200'],
      ['Verify', '/auth/verify answered 401'],
    ]) {
      await page.getByRole('button', { name }).click();
      await expect.poll(() => textOf(page, '#result')).toContain(answer);
    }
    expect((await claims()).jti).not.toBe(first.jti);

    await page.reload();
    await follow(page, 'Sign in');
    await follow(page, 'Continue with Example Social');
    expect(await faultsOf(page)).toEqual([]);
    await follow(page, 'Cancel');
    expect(await textOf(page)).toContain('access_denied');
  });

  test("the demo's admin can add the provider that its page offers", async () => {
    const page = await openPage();
    const { url } = await demo();
    await page.goto(url.replace('localhost', '127.0.0.1'));
    await signIn(page, 'Example Company', 'Ada Example');
    const [issuer, id, secret] = await page.locator('dd').allInnerTexts();
    await follow(page, 'Console');
    await follow(page, 'Providers');
    await follow(page, 'Add provider');
    await fill(page, { Issuer: issuer, ID: 'third' });
    await press(page, 'Continue');
    await fill(page, { 'Client ID': id, 'Client secret': secret });
    await press(page, 'Add provider');
    await follow(page, 'Sign out');
    await signIn(page, 'third', 'Cleo Example');
  });

  test("the demo's wiki shows single sign-on, and single logout in both directions", async () => {
    const page = await openPage();
    const { url } = await demo();
    await page.goto(url);
    await signIn(page, 'Example Company', 'Ben Example');
    await follow(page, 'the example wiki');
    await follow(page, 'Sign in with Passmint');
    expect(JSON.parse(await textOf(page, '#claims'))).toMatchObject({ aud: 'wiki', preferred_username: 'ben' });
    expect(await faultsOf(page)).toEqual([]);

    await follow(page, "the demo's first page");
    await page.getByRole('button', { name: 'Log out' }).click();
    await expect.poll(() => textOf(page, '#result')).toContain('/auth/logout answered 200');
    await expect.poll(() => page.goto(`${url}/wiki`).then(() => textOf(page))).toContain('by back-channel logout');

    await follow(page, 'Sign in with Passmint');
    await follow(page, /Continue with Example Company/);
    await follow(page, /Ada Example/);
    expect(await textOf(page)).toContain('Welcome to the wiki, Ada Example');
    await follow(page, 'Sign out');
    expect(await textOf(page)).toContain('You are not signed in to the wiki');
    expect((await page.request.get(`${url}/auth/token`)).status()).toBe(401);
  });

  test('the login command that the page suggests gets a token', async () => {
    const page = await openPage();
    await page.goto((await demo()).url);
    await signIn(page, 'Example Company', 'Ben Example');
    const [, , ...args] = (await page.getByText(/^npx passmint login/).innerText()).split(' ');
    const { waitFor, exited, output } = launchPassmint(args);
    await page.goto((await waitFor(/http\S+user_code=[A-Z-]{9}/))[0]);
    await press(page, 'Approve');
    expect(await exited).toBe(0);
    expect(decodeJwt(output.stdout.trim()).username).toBe('ben');
  });
});

test("the command reads none of the operator's settings, and leaves nothing behind", async () => {
  const [cwd, scratch] = [tempFolder(), tempFolder()];
  writeFileSync(join(cwd, '.env'), 'DATABASE_URL=sqlite:real.db\nOAUTH2_ROUTE_PREFIX=/real\n');
  const env = { TMPDIR: scratch, OAUTH2_ADMIN_TOKEN: 'the-operators-own-admin-token', JWT_PRIVATE_KEY_FILE: 'missing' };
  const running = launchPassmint(['demo', '--port', '0'], { cwd, env });
  const [, url] = await running.waitFor(/Open (\S+)\n/);
  expect((await call(`${url}/auth/info`)).body.providers.map(({ id }) => id)).toEqual(['company', 'social']);
  expect((await call(`${url}/auth/admin/users`, { bearer: env.OAUTH2_ADMIN_TOKEN })).status).toBe(401);
  expect(await running.stop('SIGINT')).toBe(0);
  expect([readdirSync(cwd), readdirSync(scratch)]).toEqual([['.env'], []]);
});

test('a busy port is passed over, unless it was asked for', async () => {
  const busy = await listen(createServer());
  const { url, port } = await demo(busy, true);
  expect(port).not.toBe(busy);
  expect((await call(url)).status).toBe(200);
  await expect(startDemo(busy)).rejects.toThrow('--port: cannot be listened on');
});

test('a port that is no number is refused', async () => {
  const { code, stderr } = await runPassmint(['demo', '--port', 'five']);
  expect(code).not.toBe(0);
  expect(stderr).toContain('must be a whole number from 0 to 65535');
});
