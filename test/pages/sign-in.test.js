import { describe, expect, test } from 'vitest';
import { ERRORS } from '../../src/base/errors.js';
import { HOUR } from '../../src/base/time.js';
import { call } from '../support/agent.js';
import { startPassmint } from '../support/passmint.js';
import { field, fill, follow, press, signIn, startSite, textOf, useWatchedChromium } from './site.js';

test('/ says how to set up, offers a sign-in or names the user, and never starts a login', async () => {
  expect((await call((await startPassmint()).base)).text).toContain('passmint console-link');
  const { app } = await startSite({ JWT_TOKEN_TTL: '10m' });
  expect((await call(app.base)).text).toContain('You are not signed in');
  const { browser } = await app.login({ login_hint: 'ben' });
  expect((await browser.send(app.base)).text).toContain('Ben Example');
  app.advance(HOUR);
  expect((await browser.send(app.base)).text).toContain('Ben Example');
  expect((await browser.follow(`${app.url}/logout`)).text).toContain('You are not signed in');
});

test('/login leads to the login, but after a failure only to the error page', async () => {
  const { app } = await startSite();
  for (const [query, target] of [
    ['', '/login'],
    ['?next=/app', '/login?next=%2Fapp'],
    ['?error=auth_failed&reason=access_denied', '/error?reason=access_denied'],
    ['?error=auth_failed&reason=call+us', '/error'],
  ])
    expect((await call(`${app.base}/login${query}`)).location).toBe(app.url + target);
});

test('the error page names every reason and repeats no text from its URL', async () => {
  const { app } = await startSite();
  for (const reason of Object.keys(ERRORS))
    expect((await app.send(`/error?reason=${reason}`)).text).toContain(`<code>${reason}</code>`);
  const { text, headers } = await app.send('/error?reason=call-us&done=call-us');
  expect(text).not.toContain('call-us');
  expect(headers['content-security-policy']).toMatch(
    /^default-src 'none';(?!.*(script|unsafe)).*frame-ancestors 'none'/,
  );
});

test('the error page offers only the actions that can help', async () => {
  const { app, provider } = await startSite();
  const offered = async (reason) =>
    [...(await app.send(`/error?reason=${reason}`)).text.matchAll(/<a href="([^"]+)" class="button/g)].map(
      ([, to]) => to,
    );
  const [again, another] = ['/auth/login', '/auth/login?switch=true'];
  for (const [reason, actions] of Object.entries({
    access_denied: [again, another],
    email_not_allowed: [another],
    user_disabled: [another],
    state_expired: [again],
    provider_timeout: [again],
    identity_in_use: ['/auth/account'],
    provider_misconfigured: [],
    not_configured: [],
    invalid_next: [],
  }))
    expect(await offered(reason), reason).toEqual(actions);

  await app.admin('PUT', '/providers/second', provider.fields);
  expect(await offered('provider_misconfigured')).toEqual([again]);
});

test('under a sub-path and another prefix, every link, form and asset stays below them', async () => {
  const { app } = await startSite({ OAUTH2_BASE_URL: 'https://example.test/sso', OAUTH2_ROUTE_PREFIX: '/id' });
  const { browser } = await app.login();
  const paths = new Set(['/sso/id/console/users', '/sso/id/device', '/sso/id/error']);
  for (const path of paths) {
    const { status, text } = await browser.follow(`https://example.test${path}`);
    expect(status, path).toBe(200);
    // Links to a provider's own site are marked as such.
    for (const [, name, target] of text.matchAll(/ (href|src|action)="([^"#]+)"(?! rel="noreferrer)/g)) {
      expect(target).toMatch(/^\/sso\/id\//);
      if (name !== 'action' && !/\/log(in|out)/.test(target)) paths.add(target);
    }
  }
  expect(paths.size).toBeGreaterThan(20);
});

describe('in a browser', () => {
  const openPage = useWatchedChromium();

  test('the chooser carries next and data along a button, the list and the email box', async () => {
    const { app, provider } = await startSite();
    for (let n = 0; n < 10; n++)
      await app.admin('PUT', `/providers/p${n}`, {
        ...provider.fields,
        login_domains: `p${n}.example`,
        namespace: 'none',
      });
    const ways = {
      corp: (page) => follow(page, 'Continue with Example Company'),
      p9: (page) =>
        field(page, 'Other providers')
          .selectOption('p9')
          .then(() => press(page, 'Continue with this provider')),
      p3: (page) => fill(page, { 'Work email': 'kim@p3.example' }).then(() => press(page, 'Continue with email')),
    };
    for (const [id, choose] of Object.entries(ways)) {
      provider.users = [{ sub: `at-${id}` }];
      const page = await openPage();
      await page.goto(`${app.url}/login?${new URLSearchParams({ next: '/?a=1&b=2', data: 'x y' })}`);
      await choose(page);
      expect(page.url()).toBe(`${app.base}/?a=1&b=2&data=x%20y`);
      expect((await app.events('login.succeeded')).at(-1).data.provider).toBe(id);
    }
  });

  test('with only hidden providers, the chooser names none and asks for an email', async () => {
    const { app, provider } = await startSite({ OAUTH2_HIDDEN: 'true' });
    await app.admin('PUT', '/providers/customer', { ...provider.fields, hidden: true });
    const page = await openPage();
    await page.goto(`${app.url}/login`);
    await fill(page, { 'Work email': 'kim@unknown.example' });
    await press(page, 'Continue with email');
    expect(await textOf(page)).toContain('No provider is set up for that address');
    expect(await page.content()).not.toMatch(/customer|corp|Example Company/);
  });

  test("another site's link to sign out asks first, and the answer goes on to the provider", async () => {
    const { app, provider } = await startSite({ OAUTH2_PROVIDER_LOGOUT: 'true' });
    const page = await signIn(await openPage(), app, 'ben');
    await page.goto(`${app.url}/logout`, { referer: 'http://elsewhere.test/' });
    expect((await app.admin('GET', '/sessions')).body.items).toHaveLength(1);
    await press(page, 'Sign out');
    expect((await app.admin('GET', '/sessions')).body.items).toEqual([]);
    expect(provider.requests.at(-1).endpoint).toBe('logout');
  });
});
