// RFC 9700, for Passmint as a provider's client. State (2.1) is in login/failures.test.js, return addresses (4.11) in
// login/return-url.test.js, and the mix-up of providers (4.4) in login/several-providers.test.js.
import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { startWithProvider } from '../support/passmint.js';

test('2.1.1: each login of a browser has its own state, nonce and S256 challenge', async () => {
  const { app, provider } = await startWithProvider();
  const browser = app.agent();
  const logins = [await app.login({ browser }), await app.login({ browser })];
  const verifiers = provider.requests.flatMap(({ form }) => form.get('code_verifier') ?? []);

  const sent = (name) => logins.map(({ authorization }) => authorization.get(name));
  expect(sent('code_challenge_method')).toEqual(['S256', 'S256']);
  expect(sent('code_challenge')).toEqual(
    verifiers.map((text) => createHash('sha256').update(text).digest('base64url')),
  );
  expect(new Set([...sent('state'), ...sent('nonce'), ...verifiers]).size).toBe(6);
});

test.each([
  ['PKCE', {}, 'code_rejected'],
  ['the nonce, without PKCE', { OAUTH2_PKCE: 'false' }, 'invalid_id_token'],
])("4.5: one login's code is refused in another's callback, by %s", async (_, settings, reason) => {
  const { app } = await startWithProvider(settings);
  const browser = app.agent();
  const [own, other] = [await app.begin(browser), await app.begin(app.agent())];
  const mixed = new URL(own.callback);
  mixed.searchParams.set('code', new URL(other.callback).searchParams.get('code'));

  expect((await browser.send(mixed.href)).location).toContain(`reason=${reason}`);
  expect((await app.admin('GET', '/sessions')).body.items).toEqual([]);
});

test('4.2: the callback is a bare redirect that sends no referrer and is not cached, whatever its outcome', async () => {
  const { app, provider } = await startWithProvider({ OAUTH2_TOKEN_DELIVERY: 'query' });
  const signedIn = await app.login();
  provider.refuse = 'access_denied';
  const refused = await app.login();

  expect([signedIn.location, refused.reason]).toEqual([`${app.base}/?token=${signedIn.token}`, 'access_denied']);
  for (const { answer } of [signedIn, refused]) {
    expect(answer).toMatchObject({
      status: 302,
      text: '',
      headers: { 'referrer-policy': 'no-referrer', 'cache-control': 'no-store' },
    });
  }
});

test('4.2: a state is spent by a callback that fails, too', async () => {
  const { app, provider } = await startWithProvider();
  const browser = app.agent();
  const { callback } = await app.begin(browser);

  expect((await browser.send(`${callback}&error=access_denied`)).location).toContain('reason=access_denied');
  expect((await browser.send(callback)).location).toContain('reason=state_replayed');
  expect(provider.requests.filter(({ endpoint }) => endpoint === 'token')).toEqual([]);
});
