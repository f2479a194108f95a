// One visit, the same through each proxy.

import { describe, expect, test } from 'vitest';
import { socketGreeting, useChromium } from '../support/chromium.js';
import { freePort } from '../support/machine.js';
import { startWithProvider } from '../support/passmint.js';
import { needsProxy, PROXIES, startEchoApp, startProxy } from '../support/proxies.js';

const openPage = useChromium();
const USERS = [
  { sub: 'ada', name: 'Ada', groups: ['staff', 'ops'] },
  { sub: 'kim', name: 'Kim', groups: ['staff'] },
  { sub: 'eve', name: 'Eve', groups: ['guests'] },
];
const DEEP_LINK = '/reports/a%2Fb?year=2026&src=https%3A%2F%2Fdocs.test%2F';

describe.each(PROXIES)('Chromium through %s', (name) => {
  needsProxy(name);

  test.each([
    ['released', 'app', 'app', 'app'],
    ['single', 'app', 'app', 'app'],
    ['several', 'auth', 'wiki', 'lab'],
  ])('with the %s file', { timeout: 120_000 }, async (layout, ...hosts) => {
    const port = await freePort();
    const [auth, first, second] = hosts.map((host) => `https://${host}.example.test:${port}`);
    const shared = { OAUTH2_COOKIE_DOMAIN: 'example.test', OAUTH2_ALLOWED_ORIGINS: `https://*.example.test:${port}` };
    const { app, provider } = await startWithProvider(
      { OAUTH2_BASE_URL: auth, OAUTH2_ALLOWED_GROUPS: 'staff', JWT_ALGORITHM: 'ES256', ...(auth !== first && shared) },
      { mock: { users: USERS } },
    );
    const echo = await startEchoApp();
    await startProxy(name, { layout, port, replicas: [app.env().PORT], appPort: echo.port, query: 'group=ops' });
    const page = await openPage({ ignoreHTTPSErrors: true });
    const shown = () => page.locator('body').innerText();
    const seenByApp = async () => JSON.parse(await page.locator('pre').innerText());
    async function follow(link, user) {
      provider.users = USERS.filter(({ sub }) => sub === user);
      await Promise.all([page.waitForEvent('load'), page.getByRole('link', { name: link }).click()]);
    }

    provider.refuse = 'access_denied';
    await page.goto(first + DEEP_LINK);
    expect(await shown()).toContain('The sign-in was cancelled');
    provider.refuse = undefined;

    await follow('Sign in again', 'eve');
    expect(await shown()).toContain('You are not in a group that may sign in here');

    await follow('Use another account', 'kim');
    expect(echo.requests).toEqual([]);
    if (name === 'nginx' && layout === 'released') {
      // auth_request passes on no page, and that file does not ask a second time.
      expect(await shown()).toContain('403 Forbidden');
      provider.users = USERS;
      await page.goto(`${app.url}/login?via=proxy&switch=true&next=${encodeURIComponent(first + DEEP_LINK)}`);
    } else {
      expect(await shown()).toContain('You are signed in as kim');
      expect(await page.evaluate(() => getComputedStyle(document.querySelector('.button')).cursor)).toBe('pointer');
      await follow('Use another account', 'ada');
    }
    expect(await seenByApp()).toMatchObject({ url: DEEP_LINK, headers: { 'x-auth-request-user': 'ada' } });

    const calls = provider.requests.length;
    await page.goto(second);
    expect((await seenByApp()).headers['x-auth-request-user']).toBe('ada');

    if (layout !== 'released') {
      const headers = { 'X-Auth-Request-User': 'forged', X_Auth_Request_User: 'forged' };
      const seen = await page.evaluate(async (headers) => (await fetch('/', { headers })).text(), headers);
      expect([seen.includes('forged'), JSON.parse(seen).headers['x-auth-request-user']]).toEqual([false, 'ada']);
      expect(await socketGreeting(page)).toBe('ada');
    }

    await page.goto(`${app.url}/logout`);
    expect(await shown()).toContain('You are signed out');
    expect(provider.requests).toHaveLength(calls);
    expect((await app.admin('GET', '/sessions')).body.items).toEqual([]);
    await follow('Sign in again', 'ada');
    expect(page.url()).toBe(`${first}/`);

    if (layout === 'several') {
      await page.goto(`${app.url}/login`);
      expect(await shown()).toContain('You are signed in as Ada');
    }
  });
});
