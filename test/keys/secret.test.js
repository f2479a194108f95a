import { expect, test } from 'vitest';
import { commandsFor } from '../cli/support.js';
import { onBothDatabases } from '../support/databases.js';
import { kidOf } from '../support/keys.js';
import { startIssuer } from '../support/oidc.js';
import { SECRET, startPassmint, startWithProvider } from '../support/passmint.js';
import { APP_FLOW, appLogin } from '../support/replicas.js';

const NEW_SECRET = 'another-secret-for-tests-only-0123456789';

onBothDatabases('a change of OAUTH2_SECRET', (database) => {
  test('keeps keys, sessions, refresh tokens and stored providers, also on a replica that has not restarted', async () => {
    const settings = { ...APP_FLOW, JWT_ALGORITHM: 'ES256', OAUTH2_ALLOW_PRIVATE_PROVIDERS: 'true' };
    const { app, provider } = await startWithProvider(settings, { database });
    const lagging = await startPassmint({ ...settings, ...provider.env, DATABASE_URL: app.env().DATABASE_URL });
    const { browser, token } = await app.login();
    const { refresh_token } = (await appLogin(app)).body;
    await app.admin('PUT', '/providers/corp', provider.fields);

    await app.restart({ OAUTH2_SECRET: NEW_SECRET, OAUTH2_PREVIOUS_SECRET: SECRET });
    await app.restart({ OAUTH2_PREVIOUS_SECRET: '' });

    const gate = { cookie: `passmint_gate=${browser.cookie(app.url, 'passmint_gate')}` };
    for (const node of [app, lagging]) {
      expect(await node.verify(token)).toBe(200);
      expect((await node.send('/forward', { headers: gate })).status).toBe(200);
      expect((await node.post('/refresh', { refresh_token })).status).toBe(200);
    }
    expect(kidOf((await browser.send(`${app.url}/token`)).body.token)).toBe(kidOf(token));
    provider.users = [{ sub: 'grace' }];
    expect((await app.login({ provider: 'corp' })).claims.username).toBe('corp:grace');
    await expect(app.restart({ OAUTH2_SECRET: SECRET })).rejects.toThrow(
      'OAUTH2_SECRET: does not decrypt this database',
    );
  });

  test('without the previous one stops the start and overwrites nothing', async () => {
    const { app } = await startWithProvider({ JWT_ALGORITHM: 'ES256' }, { database });
    const { token } = await app.login();
    await expect(app.restart({ OAUTH2_SECRET: NEW_SECRET })).rejects.toThrow('OAUTH2_PREVIOUS_SECRET');
    await app.restart({ OAUTH2_SECRET: SECRET });
    expect(await app.verify(token)).toBe(200);
  });
});

test("a restored backup under a new secret keeps the issuer's key, a SAML key and the refresh token of a recheck", async () => {
  const settings = { JWT_ALGORITHM: 'ES256', OAUTH2_RECHECK: '1m', OAUTH2_ALLOW_PRIVATE_PROVIDERS: 'true' };
  const { app, provider, wiki } = await startIssuer({ settings });
  const tokens = await wiki.signIn();
  await app.admin('PUT', '/providers/uni', { protocol: 'saml', metadata_url: `${provider.url}/metadata` });
  const certificate = async () => /X509Certificate>([^<]+)/.exec((await app.send('/saml/uni/metadata')).text)[1];
  const before = await certificate();

  await commandsFor(app.env(), app.cwd).ok('backup copy.db');
  const OAUTH2_SECRET = `new-${SECRET}`;
  await app.restart({ DATABASE_URL: 'sqlite:copy.db', OAUTH2_SECRET, OAUTH2_PREVIOUS_SECRET: SECRET });
  await app.restart({ OAUTH2_PREVIOUS_SECRET: '' });
  provider.users[0].name = 'Countess';
  app.advance(120_000);
  expect([await certificate(), await wiki.isActive(tokens)]).toEqual([before, true]);
  expect((await wiki.refresh(tokens)).id.name).toBe('Countess');
});
