// What the Basic OP, Config OP and logout plans of the OpenID Foundation's conformance suite check, by module name.
import { createHash } from 'node:crypto';
import { createLocalJWKSet, jwtVerify } from 'jose';
import { expect, test } from 'vitest';
import { CLIENT_SECRET, callbackOf, startIssuer, startReceiver } from '../support/oidc.js';

const SIGNED_OUT = 'https://wiki.test/bye';
const keysOf = async (app) => createLocalJWKSet((await app.send('/oidc/jwks')).body);
const basic = (id, secret) => ({ headers: { authorization: `Basic ${btoa(`${id}:${secret}`)}` } });

test('server, idtoken-signature: the ID token is RS256 with a kid, and fits the request', async () => {
  const { app, wiki } = await startIssuer();
  const { returned } = await wiki.authorize({ state: 'a b+c&d=é', nonce: 'n-1' });
  expect(returned).toEqual({ code: expect.any(String), state: 'a b+c&d=é', iss: wiki.issuer });

  const tokens = await wiki.redeem(
    returned.code,
    { client_id: undefined, client_secret: undefined },
    basic('wiki', CLIENT_SECRET),
  );
  expect(tokens).toMatchObject({ token_type: 'Bearer', expires_in: 3600, headers: { 'cache-control': 'no-store' } });
  const options = { issuer: wiki.issuer, audience: 'wiki', typ: 'JWT', algorithms: ['RS256'] };
  const { payload, protectedHeader } = await jwtVerify(tokens.id_token, await keysOf(app), options);
  const at_hash = createHash('sha256').update(tokens.access_token).digest().subarray(0, 16).toString('base64url');
  expect(protectedHeader.kid).toEqual(expect.any(String));
  expect(payload).toMatchObject({ aud: 'wiki', nonce: 'n-1', at_hash, sid: expect.any(String) });
});

test('server-client-secret-post, alternate-happy-flow, and the optional parameters all succeed', async () => {
  const { app, wiki } = await startIssuer();
  const browser = app.agent();
  for (const query of [
    { scope: 'email openid' },
    { extra: 'unknown' },
    { acr_values: '1 2' },
    { display: 'page' },
    { display: 'popup' },
    { login_hint: 'ada@corp.test' },
    { ui_locales: 'se', claims_locales: 'se' },
    { claims: '{"userinfo":{"name":{"essential":true}}}' },
    { nonce: '', prompt: '', max_age: '' },
  ]) {
    const { id } = await wiki.redeem((await wiki.authorize({ browser, ...query })).returned.code);
    expect(id, JSON.stringify(query)).toMatchObject({ email: 'ada@corp.test' });
    expect(id).not.toHaveProperty('nonce');
  }
  expect((await wiki.signIn({ browser })).status, 'with PKCE').toBe(200);

  const form = wiki.parameters({ state: 's' });
  const posted = await wiki.visit(browser, `${wiki.issuer}/authorize`, { form, headers: { cookie: '' } });
  expect([posted.first.status, posted.returned.state]).toEqual([303, 's']);
  expect((await wiki.redeem(posted.returned.code)).status).toBe(200);
});

test('response-type-missing, ensure-registered-redirect-uri and the request object modules are refused', async () => {
  const { wiki } = await startIssuer();
  for (const [query, error] of [
    [{ response_type: undefined }, 'invalid_request'],
    [{ response_type: 'code id_token' }, 'unsupported_response_type'],
    [{ request: 'a.b.' }, 'request_not_supported'],
    [{ request_uri: 'https://wiki.test/request' }, 'request_uri_not_supported'],
  ])
    expect((await wiki.authorize({ ...query, state: 's' })).returned).toMatchObject({
      error,
      state: 's',
      iss: wiki.issuer,
    });

  for (const query of [
    { redirect_uri: `${callbackOf('wiki')}/more` },
    { redirect_uri: `${callbackOf('wiki')}?more=1` },
    { redirect_uri: 'https://other.test/callback', request: 'a.b.' },
    { redirect_uri: undefined },
    { client_id: 'nobody' },
  ]) {
    const { status, location, headers } = await wiki.authorize(query);
    expect([status, location, headers['content-type']]).toEqual([400, undefined, 'text/html; charset=utf-8']);
  }
});

test('userinfo-get, userinfo-post-header, userinfo-post-body and the scope modules', async () => {
  const { app, wiki } = await startIssuer();
  const { browser, access_token, id, scope } = await wiki.signIn({ scope: 'openid email address phone' });
  expect(scope).toBe('openid email');
  for (const options of [
    { bearer: access_token },
    { method: 'POST', bearer: access_token },
    { form: { access_token } },
  ])
    expect((await app.send('/oidc/userinfo', options)).body).toEqual({
      sub: id.sub,
      email: 'ada@corp.test',
      email_verified: true,
    });

  expect((await wiki.userinfo(await wiki.signIn({ browser, scope: 'openid profile' }))).body).toEqual({
    sub: id.sub,
    preferred_username: 'ada',
    name: 'Ada Lovelace',
    given_name: 'Ada',
    family_name: 'Lovelace',
    picture: 'https://pictures.test/ada.png',
  });
});

test('prompt-none, id-token-hint and max-age-10000 show no page and keep sub and auth_time', async () => {
  const { app, wiki } = await startIssuer();
  const signedOut = await wiki.authorize({ prompt: 'none', state: 's' });
  expect(signedOut.first.location).toBe(signedOut.location);
  expect(signedOut.returned).toMatchObject({ error: 'login_required', state: 's' });

  const { browser, id, id_token } = await wiki.signIn();
  app.advance(2 * 3600_000);
  for (const query of [{ prompt: 'none' }, { prompt: 'none', id_token_hint: id_token }, { max_age: 10_000 }]) {
    const { first, location, returned } = await wiki.authorize({ browser, ...query });
    expect(first.location).toBe(location);
    expect((await wiki.redeem(returned.code)).id).toMatchObject({ sub: id.sub, auth_time: id.auth_time });
  }
});

test('prompt-login and max-age-1 give a later auth_time', async () => {
  const { app, wiki } = await startIssuer();
  let { browser, id } = await wiki.signIn();
  for (const query of [{ prompt: 'login' }, { max_age: 1 }]) {
    app.advance(3000);
    const before = id;
    ({ id } = await wiki.signIn({ browser, ...query }));
    expect(id.auth_time).toBeGreaterThan(before.auth_time);
  }
});

test.each([
  ['codereuse', 0],
  ['codereuse-30seconds', 30_000],
  ['code reuse after the code has expired', 120_000],
])('%s: the second use fails and ends the first tokens', async (_name, delay) => {
  const { app, wiki } = await startIssuer();
  const { code } = (await wiki.authorize()).returned;
  const tokens = await wiki.redeem(code);
  app.advance(delay);
  expect(await wiki.redeem(code)).toMatchObject({ status: 400, error: 'invalid_grant' });
  expect((await wiki.userinfo(tokens)).status).toBe(401);
  expect(await wiki.isActive(tokens)).toBe(false);
  expect((await wiki.refresh(tokens)).error).toBe('invalid_grant');
});

test('refresh-token: it is bound to its client, and the new ID token tells of the same login', async () => {
  const { app, wiki, lab } = await startIssuer({ clients: { wiki: {}, lab: {} } });
  const first = await wiki.signIn({ nonce: 'n' });
  app.advance(5000);
  expect((await lab.refresh(first)).error).toBe('invalid_grant');
  const { id } = await wiki.refresh(first);
  const { iss, sub, aud, auth_time, sid, iat } = first.id;
  expect(id).toMatchObject({ iss, sub, aud, auth_time, sid });
  expect(id.iat).toBeGreaterThan(iat);
  expect(id).not.toHaveProperty('nonce');
});

test('discovery-endpoint-verification', async () => {
  const { app } = await startIssuer();
  const { body, headers } = await app.send('/oidc/.well-known/openid-configuration');
  expect(headers['access-control-allow-origin']).toBe('*');
  expect(body).toMatchObject({
    issuer: `${app.url}/oidc`,
    id_token_signing_alg_values_supported: ['RS256'],
    response_types_supported: ['code'],
    subject_types_supported: ['public'],
    scopes_supported: expect.arrayContaining(['openid']),
    request_uri_parameter_supported: false,
  });
  for (const [name, url] of Object.entries(body).filter(([key]) => key.endsWith('_endpoint')))
    expect((await app.send(url.slice(app.url.length), { method: 'POST' })).status, name).not.toBe(404);
});

async function logOut(changes) {
  const { wiki } = await startIssuer({ clients: { wiki: { post_logout_redirect_uris: SIGNED_OUT } } });
  const { browser, id_token } = await wiki.signIn();
  const query = { id_token_hint: id_token, post_logout_redirect_uri: SIGNED_OUT, state: 's', ...changes?.(id_token) };
  const first = await wiki.visit(browser, `${wiki.issuer}/logout?${new URLSearchParams(query)}`);
  const silently = async () => (await wiki.authorize({ browser, prompt: 'none' })).returned.error;
  const wasAsked = first.text.includes('Sign out?');
  if (wasAsked) expect(await silently()).toBeUndefined();
  const last = wasAsked ? await wiki.submit(first) : first;
  expect(await silently()).toBe('login_required');
  return { wasAsked, location: last.location };
}

test.each([
  ['rp-initiated-logout', undefined, false, `${SIGNED_OUT}?state=s`],
  ['no-state', () => ({ state: '' }), false, SIGNED_OUT],
  ['no-post-logout-redirect-uri', () => ({ post_logout_redirect_uri: '' }), false],
  ['bad-post-logout-redirect-uri', () => ({ post_logout_redirect_uri: 'https://other.test/' }), false],
  ['query-added-to-post-logout-redirect-uri', () => ({ post_logout_redirect_uri: `${SIGNED_OUT}?a=b` }), false],
  ['no-id-token-hint', () => ({ id_token_hint: '', client_id: 'wiki' }), true],
  ['bad-id-token-hint', () => ({ id_token_hint: 'a.b.c' }), true],
  ['modified-id-token-hint', (token) => ({ id_token_hint: `eyJhbGciOiJub25lIn0.${token.split('.')[1]}.` }), true],
])('logout, %s', async (_name, changes, wasAsked, location) => {
  expect(await logOut(changes)).toEqual({ wasAsked, location });
});

test('backchannel-rp-initiated-logout: the logout token is signed, and names the ID token’s sub and sid', async () => {
  const receiver = await startReceiver();
  const { app, wiki } = await startIssuer({ clients: { wiki: { backchannel_logout_uri: receiver.url } } });
  const { browser, id, id_token } = await wiki.signIn({ nonce: 'n' });
  await wiki.visit(browser, `${wiki.issuer}/logout?id_token_hint=${id_token}`);
  await expect.poll(() => receiver.requests.length).toBe(1);

  const options = { issuer: wiki.issuer, audience: 'wiki', typ: 'logout+jwt', requiredClaims: ['jti', 'iat', 'exp'] };
  const { payload } = await jwtVerify(receiver.requests[0].logout_token, await keysOf(app), options);
  expect(payload).toMatchObject({ sub: id.sub, sid: id.sid });
  expect(payload.events).toEqual({ 'http://schemas.openid.net/event/backchannel-logout': {} });
  expect(payload).not.toHaveProperty('nonce');
});
