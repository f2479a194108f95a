import { expect, test } from 'vitest';
import { HOUR } from '../../src/base/time.js';
import { ADA, formOf, linkOf, oidcClient, pkce, startIssuer } from '../support/oidc.js';
import { providerEnv, startProvider } from '../support/passmint.js';

/** The parameters with which a browser is first sent to the provider. */
async function sentToProvider(client, query) {
  const { first, returned } = await client.authorize(query);
  expect(returned.code, 'one visit to the provider is enough').toEqual(expect.any(String));
  return Object.fromEntries(new URL(first.location).searchParams);
}

test('mistakes in a request go back to the client, with state and iss', async () => {
  const clients = {
    wiki: { resources: 'api' },
    spa: { public: true },
    strict: { require_pkce: true },
    tv: { grant_types: 'device_code' },
  };
  const resources = { api: { url: 'https://api.test' }, other: { url: 'https://other.test' } };
  const { app, wiki, spa, strict, tv } = await startIssuer({ clients, resources });
  const { challenge } = pkce();
  for (const [client, more, error = 'invalid_request'] of [
    [spa, ''],
    [strict, ''],
    [tv, '', 'unauthorized_client'],
    [wiki, `code_challenge=${challenge.code_challenge}`],
    [wiki, `code_challenge=${challenge.code_challenge}&code_challenge_method=plain`],
    [wiki, 'code_challenge=short&code_challenge_method=S256'],
    [wiki, 'prompt=none+login'],
    [wiki, 'max_age=-1'],
    [wiki, 'response_mode=fragment'],
    [wiki, 'nonce=a&nonce=b'],
    [wiki, `nonce=${'n'.repeat(2049)}`],
    [wiki, 'resource=https://other.test', 'invalid_target'],
    [wiki, 'resource=https://api.test&resource=https://other.test', 'invalid_target'],
  ]) {
    const { returned } = await client.visit(app.agent(), `${client.url({ state: 's' })}&${more}`);
    expect(returned, more).toMatchObject({ error, state: 's', iss: client.issuer });
  }
});

test('a code is bound to its client, redirect URI, challenge and resource, and lasts a minute', async () => {
  const resources = { api: { url: 'https://api.test' }, other: { url: 'https://other.test' } };
  const { app, wiki, lab } = await startIssuer({ clients: { wiki: { resources: 'api,other' }, lab: {} }, resources });
  const browser = app.agent();
  const { code_verifier, challenge } = pkce();
  const { code } = (await wiki.authorize({ browser, ...challenge, resource: 'https://api.test' })).returned;
  for (const [client, form, error = 'invalid_grant'] of [
    [lab, { code_verifier, redirect_uri: 'https://wiki.test/callback' }],
    [wiki, { code_verifier, redirect_uri: 'https://wiki.test/other' }],
    [wiki, { code_verifier, redirect_uri: undefined }],
    [wiki, { code_verifier: pkce().code_verifier }],
    [wiki, {}],
    [wiki, { code_verifier, resource: 'https://other.test' }, 'invalid_target'],
    [wiki, { code_verifier, client_secret: 'wrong' }, 'invalid_client'],
    [wiki, { code_verifier, client_secret: undefined }, 'invalid_client'],
  ])
    expect((await client.redeem(code, form)).error, JSON.stringify(form)).toBe(error);
  expect((await wiki.redeem(code, { code_verifier, resource: 'HTTPS://API.test/' })).access.aud).toBe(
    'https://api.test',
  );

  const plain = (await wiki.authorize({ browser })).returned.code;
  expect((await wiki.redeem(plain, { code_verifier })).error, 'a verifier with no challenge').toBe('invalid_grant');
  app.advance(60_000);
  expect((await wiki.redeem(plain)).error).toBe('invalid_grant');
});

test('prompt and max_age go to the provider once, and auth_time, acr and amr come from it', async () => {
  const auth_time = Math.floor(Date.now() / 1000) - 500;
  const mock = { idTokenClaims: (claims) => ({ ...claims, auth_time, acr: 'gold', amr: ['pwd', 'otp'] }) };
  const { app, wiki } = await startIssuer({ mock, settings: { OAUTH2_AUTHORIZE_PARAMS: 'prompt=consent' } });
  const tokens = await wiki.signIn();
  for (const { id } of [tokens, await wiki.refresh(tokens)])
    expect(id).toMatchObject({ auth_time, acr: 'gold', amr: ['pwd', 'otp'] });

  const { browser } = tokens;
  for (const [query, sent] of [
    [{ prompt: 'login' }, { prompt: 'consent login' }],
    [{ prompt: 'select_account' }, { prompt: 'consent select_account' }],
    [{ max_age: 0 }, { max_age: '0', prompt: 'consent login' }],
    [{ max_age: 100 }, { max_age: '100', prompt: 'consent login' }],
    [
      { max_age: 100, login_hint: 'ada', browser: app.agent() },
      { max_age: '100', prompt: 'consent', login_hint: 'ada' },
    ],
  ])
    expect(await sentToProvider(wiki, { browser, ...query })).toMatchObject(sent);
  expect((await wiki.authorize({ browser, max_age: 100, prompt: 'none' })).returned.error).toBe('login_required');

  const bobs = await wiki.signIn({ login_hint: 'bob' });
  expect((await wiki.authorize({ browser, id_token_hint: bobs.id_token })).returned.error).toBe('login_required');
});

test('with several providers the user chooses, unless the request or the client names one', async () => {
  const second = await startProvider({ users: [ADA] });
  const { OAUTH2_CLIENT_ID: client_id, OAUTH2_CLIENT_SECRET: client_secret } = second.env;
  const corp = providerEnv('corp', { issuer: second.issuer, client_id, client_secret, label: 'Corp' });
  const clients = { wiki: {}, staff: { allowed_providers: 'corp', safe_usernames: true } };
  const { app, wiki, staff } = await startIssuer({ clients, settings: { OAUTH2_PROVIDERS: 'corp', ...corp } });

  const chooser = await wiki.authorize({ prompt: 'login' });
  const link = /href="([^"]*\/login\/corp[^"]*)"/.exec(chooser.text)[1];
  const { first, returned, browser } = await wiki.visit(chooser.browser, app.base + link);
  expect(first.location).toContain('prompt=login');
  expect(browser.cookie(app.base, 'auth_token')).toBeUndefined();
  expect((await wiki.redeem(returned.code)).id.preferred_username).toBe('corp:ada');

  expect((await staff.signIn()).id.preferred_username).toMatch(/^corp-ada-[0-9a-f]{12}$/);
  expect((await staff.authorize({ provider: 'oauth2', login_hint: 'bob' })).status).toBe(403);
});

test('a user whom the rules refuse is offered another account, or the way back', async () => {
  const { app, wiki, provider } = await startIssuer({ clients: { wiki: { allowed_groups: 'ops' } } });
  const page = await wiki.authorize({ login_hint: 'bob', state: 's' });
  const { browser } = page;
  expect([page.status, page.text.includes('<strong>bob</strong>'), page.text.includes('ops')]).toEqual([
    403,
    true,
    false,
  ]);
  const back = Object.fromEntries(new URL(linkOf(app, page, 'Return to wiki')).searchParams);
  expect(back).toMatchObject({ error: 'access_denied', state: 's', iss: wiki.issuer });
  expect(await app.events('client.denied')).toMatchObject([
    { data: { client: 'wiki', reason: expect.stringContaining('allowed_groups') } },
  ]);
  expect((await wiki.authorize({ browser, prompt: 'none' })).returned.error).toBe('access_denied');

  const { first, returned } = await wiki.visit(browser, linkOf(app, page, 'Use another account'));
  expect(first.location).toContain('prompt=login');
  expect([returned.state, (await wiki.redeem(returned.code)).id.email]).toEqual(['s', ADA.email]);

  provider.refuse = 'access_denied';
  expect((await wiki.authorize({ state: 's' })).returned, 'cancelled').toMatchObject({
    error: 'access_denied',
    state: 's',
  });
  provider.refuse = 'server_error';
  const failed = await wiki.authorize();
  provider.refuse = undefined;
  expect(failed.status).toBe(502);
  expect((await wiki.visit(failed.browser, linkOf(app, failed, 'Try again'))).returned).toHaveProperty('code');
});

test('consent is asked once, and again for more scopes or on demand', async () => {
  const { app, wiki } = await startIssuer({ clients: { wiki: { consent: true, label: '<b>Wiki</b>' } } });
  const page = await wiki.authorize({ scope: 'openid', state: 's' });
  const { browser } = page;
  const statusOf = async (query) => (await wiki.authorize({ browser, ...query })).status;
  expect([page.status, page.text.includes('<b>')]).toEqual([200, false]);
  expect((await wiki.authorize({ browser, prompt: 'none' })).returned.error).toBe('consent_required');
  expect((await wiki.submit(page, { decision: 'deny' })).returned).toMatchObject({
    error: 'access_denied',
    state: 's',
  });
  expect((await wiki.submit(page, { decision: 'approve' })).status, 'an answer counts once').toBe(400);

  await wiki.signIn({ browser, scope: 'openid email' });
  expect(await statusOf({ scope: 'email openid' })).toBe(302);
  expect(await statusOf({ scope: 'openid groups' })).toBe(200);
  expect(await statusOf({ scope: 'openid', prompt: 'consent' })).toBe(200);

  const shownToAda = await wiki.authorize({ browser });
  await app.login({ browser, login_hint: 'bob' });
  const again = await wiki.submit(shownToAda, { decision: 'approve' });
  expect([again.status, again.text.includes('<strong>bob</strong>')], 'Ada’s yes is not Bob’s').toEqual([200, true]);
  app.advance(HOUR);
  expect((await wiki.submit(again, { decision: 'approve' })).status).toBe(400);
});

test('a native app may use any loopback port or its own scheme, and its user is asked every time', async () => {
  const cli = { public: true, redirect_uris: 'http://localhost/callback,org.example.app:/done' };
  const { app } = await startIssuer({ clients: { cli } });
  const at = (redirect_uri) => oidcClient(app, 'cli', { secret: null, redirect_uri });
  const { browser } = await at('http://localhost:49152/callback').signIn();
  for (const [uri, status] of [
    ['http://localhost:50000/callback', 200],
    ['org.example.app:/done', 200],
    ['http://localhost:50000/other', 400],
    ['http://127.0.0.1:50000/callback', 400],
    ['http://localhost:80@other.test/callback', 400],
    ['http://localhost.other.test/callback', 400],
  ])
    expect((await at(uri).authorize({ browser, ...pkce().challenge })).status, uri).toBe(status);
  expect((await at('org.example.app:/done').signIn({ browser })).status).toBe(200);
});

test('form_post carries codes and errors, and a registered query stays as it is', async () => {
  const redirect_uris = 'https://wiki.test/callback?tenant=a+b';
  const { wiki } = await startIssuer({ clients: { wiki: { redirect_uris } } });
  const page = await wiki.authorize({ response_mode: 'form_post', state: '"><i>' });
  expect(formOf(page)).toEqual({
    action: redirect_uris,
    fields: { code: expect.any(String), state: '"><i>', iss: wiki.issuer },
  });
  expect(formOf(await wiki.authorize({ response_mode: 'form_post', prompt: 'none' })).fields.error).toBe(
    'login_required',
  );
  expect((await wiki.authorize({ browser: page.browser })).location).toContain(`${redirect_uris}&code=`);
});

test('each request counts once for the rate limit, signed in or not', async () => {
  const { app, wiki } = await startIssuer({ settings: { OAUTH2_RATE_LIMIT: '3' } });
  const browser = app.agent();
  const statuses = [];
  while (statuses.length < 4) statuses.push((await wiki.authorize({ browser })).status);
  expect(statuses).toEqual([302, 302, 302, 429]);
});
