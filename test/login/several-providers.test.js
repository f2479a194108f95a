import { expect, test } from 'vitest';
import { providerEnv, startPassmint, startProvider } from '../support/passmint.js';

async function startThree(more = {}) {
  const user = (name) => ({ users: [{ sub: '1', name, groups: ['ops'], team: { id: 't', name: 'Core' } }] });
  const [main, corp, lab] = await Promise.all(['Main', 'Corp', 'Lab'].map((name) => startProvider(user(name))));
  const app = await startPassmint({
    ...main.env,
    OAUTH2_PROVIDERS: 'corp,lab',
    ...providerEnv('corp', { ...corp.fields, label: 'Corp SSO', login_domains: 'corp.test,*.corp.test' }),
    ...providerEnv('lab', { ...lab.fields, hidden: true }),
    ...more,
  });
  return { app, main, corp, lab };
}

test('each provider has its own callback and namespace, so equal ids stay different people', async () => {
  const { app } = await startThree();
  const logins = [
    await app.login({ provider: 'oauth2' }),
    await app.login({ path: '/login/corp' }),
    await app.login({ provider: 'lab' }),
  ];

  expect(logins.map(({ authorization }) => authorization.get('redirect_uri'))).toEqual(
    ['', '/corp', '/lab'].map((id) => `${app.url}/callback${id}`),
  );
  expect(logins.map(({ claims }) => [claims.username, claims.groups, claims.team.id])).toEqual([
    ['1', ['ops'], 't'],
    ['corp:1', ['corp:ops'], 'corp:t'],
    ['lab:1', ['lab:ops'], 'lab:t'],
  ]);
});

test("a provider with no namespace cannot speak in another's", async () => {
  const { app, main } = await startThree();
  main.users = [{ sub: 'CORP:1', groups: ['corp:ops', 'ops'], team: { id: 'corp:t' } }];
  const { claims } = await app.login({ provider: 'oauth2' });
  expect(claims).toMatchObject({ username: '_CORP:1', groups: ['_corp:ops', 'ops'], team: { id: '_corp:t' } });
  expect((await app.login({ provider: 'corp' })).claims.username).toBe('corp:1');
});

test('the chooser and /info show the providers that are not hidden', async () => {
  const { app } = await startThree();
  const { status, text } = await app.send('/login?next=/a');
  expect(status).toBe(200);
  expect(text).toContain('Corp SSO');
  expect(text).toContain('/auth/login/corp?next=');
  expect(text).not.toContain('/login/lab');
  expect((await app.send('/info')).body).toMatchObject({
    provider: 'oauth2',
    configured: true,
    providers: [{ id: 'oauth2' }, { id: 'corp', label: 'Corp SSO', login_url: `${app.url}/login/corp` }],
  });
});

test('login_hint leads to the provider of its domain, and goes on to it', async () => {
  const { app } = await startThree();
  const { claims, authorization } = await app.login({ login_hint: 'Kim@CORP.test' });
  expect([claims.provider, authorization.get('login_hint')]).toEqual(['corp', 'Kim@CORP.test']);
  expect((await app.login({ login_hint: 'kim@eu.corp.test' })).claims.provider).toBe('corp');
  expect((await app.login({ login_hint: 'kim@corp.test.other.test' })).answer.status).toBe(200);
});

test("an answer at another provider's callback is refused, and its code goes to neither", async () => {
  const { app, main, corp, lab } = await startThree();
  const browser = app.agent();
  const { callback } = await app.begin(browser, { provider: 'corp' });
  for (const path of ['/callback/lab', '/callback']) {
    expect((await browser.send(callback.replace('/callback/corp', path))).location).toContain(
      'reason=provider_mismatch',
    );
  }
  expect([main, corp, lab].flatMap(({ requests }) => requests).filter(({ endpoint }) => endpoint === 'token')).toEqual(
    [],
  );
});

test('a provider that is turned off signs nobody in', async () => {
  const { app } = await startThree({ OAUTH2_PROVIDER_CORP_ENABLED: 'no' });
  expect((await app.login({ provider: 'corp' })).reason).toBe('unknown_provider');
  expect((await app.send('/info')).body.providers.map(({ id }) => id)).toEqual(['oauth2']);
});
