import { createServer } from 'node:http';
import { describe, expect, test } from 'vitest';
import { createAgent } from '../support/agent.js';
import { freePort, listen } from '../support/machine.js';
import { startProvider } from '../support/passmint.js';
import { byHand, startWith, startWithMock } from './support/service.js';

const OPENID = '/.well-known/openid-configuration';
const OAUTH = '/.well-known/oauth-authorization-server';

/** A site that has the mock's document at one path only, and answers all others as `otherwise` says. */
async function startSite(documentPath, issuerPath, otherwise = [404, '']) {
  const server = createServer();
  const origin = `http://127.0.0.1:${await listen(server)}`;
  const provider = await startProvider({ issuer: origin + issuerPath });
  const document = JSON.stringify({
    issuer: provider.issuer,
    authorization_endpoint: `${provider.url}/authorize`,
    token_endpoint: `${provider.url}/token`,
    userinfo_endpoint: `${provider.url}/userinfo`,
  });
  server.on('request', ({ url }, response) => {
    const [status, body] = url === documentPath ? [200, document] : otherwise;
    response.writeHead(status).end(body);
  });
  return { origin, provider };
}

describe('discovery', () => {
  test.each([
    ['OpenID, below a path', `/realm${OPENID}`, '/realm', '/realm'],
    ['OpenID, with a slash that a bare host need not have', OPENID, '/', ''],
    ['OpenID, with the slash after a path', `/realm${OPENID}`, '/realm/', '/realm/'],
    ['RFC 8414', OAUTH, '', ''],
    ['RFC 8414, before a path', `${OAUTH}/realm`, '/realm', '/realm'],
    ['RFC 8414, after a path', `/realm${OAUTH}`, '/realm', '/realm'],
    ['a full OpenID URL with a query', `/realm${OPENID}?p=policy`, '/realm/', `/realm${OPENID}?p=policy`],
    ['a full RFC 8414 URL', `${OAUTH}/realm`, '/realm', `${OAUTH}/realm`],
  ])('works by %s', async (_, documentPath, issuerPath, setting) => {
    const { origin, provider } = await startSite(documentPath, issuerPath);
    const { login } = await startWith({ ...provider.fields, issuer: origin + setting });
    expect((await login()).claims.sub).toBe('ada');
  });

  test('passes over a front page that answers every path', async () => {
    const { provider } = await startSite(OAUTH, '', [200, '<html>Welcome</html>']);
    expect((await (await startWith(provider.fields)).login()).claims.sub).toBe('ada');
  });

  test('names every URL that it tried when there is no document', async () => {
    const { origin, provider } = await startSite('/nowhere', '');
    const { reason, detail } = await (await startWith(provider.fields)).login();
    expect(reason).toBe('provider_misconfigured');
    expect(detail).toContain(`${origin}${OPENID} returned 404; ${origin}${OAUTH} returned 404`);
  });

  test('prints both issuers when only a trailing slash tells them apart', async () => {
    const { origin, provider } = await startSite(`/o/app${OPENID}`, '/o/app/');
    expect(await (await startWith({ ...provider.fields, issuer: `${origin}/o/app` })).login()).toMatchObject({
      reason: 'issuer_mismatch',
      detail: expect.stringContaining(`set to "${origin}/o/app", but discovery says "${origin}/o/app/"`),
    });
  });

  test("points to the microsoft preset when it meets Entra's template", async () => {
    const { origin, provider } = await startSite(`/common/v2.0${OPENID}`, '/{tenantid}/v2.0');
    const { detail } = await (await startWith({ ...provider.fields, issuer: `${origin}/common/v2.0` })).login();
    expect(detail).toContain('microsoft preset');
  });

  test('by a full URL refuses an issuer on another origin', async () => {
    const discovery = (document) => ({ ...document, issuer: 'https://other.example' });
    const { login } = await startWithMock(({ url }) => ({ issuer: url + OPENID }), { discovery });
    expect((await login()).reason).toBe('issuer_mismatch');
  });

  test('waits for the first login, and is done once for many', async () => {
    const { calls, login } = await startWithMock();
    expect(calls('discovery')).toHaveLength(0);
    await login();
    await Promise.all([login(), login()]);
    expect([calls('discovery').length, calls('jwks').length]).toEqual([1, 1]);
  });

  test.each([
    [['openid', 'email', 'phone'], 'openid email'],
    [undefined, 'openid'],
    ['openid profile', 'openid'],
  ])('that lists the scopes %j gives "%s"', async (scopes_supported, scope) => {
    const { login } = await startWithMock({}, { discovery: (document) => ({ ...document, scopes_supported }) });
    expect((await login()).authorization.get('scope')).toBe(scope);
  });

  test('gives no endpoint that is plain HTTP or no web URL, and is asked again until it does', async () => {
    const { provider, login } = await startWithMock();
    for (const authorization_endpoint of ['http://idp.invalid/authorize', 'javascript:void(0)', 7, undefined]) {
      provider.discovery = (document) => ({ ...document, authorization_endpoint });
      expect((await login()).reason).toBe('provider_misconfigured');
    }
    provider.discovery = undefined;
    expect((await login()).token).toBeTruthy();
  });

  test('yields to an endpoint that is set by hand', async () => {
    const { calls, login } = await startWithMock(({ url }) => ({ userinfo_url: `${url}/v2/userinfo?all=1` }));
    await login();
    expect(calls('userinfo')[0].url.href).toMatch(/\/v2\/userinfo\?all=1$/);
  });
});

describe('endpoints without discovery', () => {
  test('ignore an iss parameter and an ID token, since no issuer is known', async () => {
    const idTokenClaims = (claims) => ({ ...claims, sub: 'mallory', groups: ['admins'] });
    const { calls, login } = await startWithMock(byHand, { idTokenClaims });
    expect((await login()).me).toMatchObject({ username: 'ada', groups: [] });
    expect(calls('discovery')).toHaveLength(0);
  });

  test('may come with an issuer, which the callback is then held to', async () => {
    const fields = (mock) => ({ ...byHand(mock), issuer: mock.issuer });
    const { provider, login } = await startWithMock(fields, { faults: { discovery: { status: 404 } } });
    expect((await login()).claims.sub).toBe('ada');
    provider.callback = (parameters) => ({ ...parameters, iss: 'https://other.example' });
    expect((await login()).reason).toBe('issuer_mismatch');
  });

  test('are no reason to check less while discovery is down', async () => {
    const fields = (mock) => ({ ...byHand(mock), issuer: mock.issuer });
    const { login } = await startWithMock(fields, { faults: { discovery: { status: 503 } } });
    expect((await login()).reason).toBe('provider_error');
  });

  test('do not have a 404 during an outage remembered as the lack of a document', async () => {
    const fields = (mock) => ({ ...byHand(mock), issuer: mock.issuer, userinfo_url: '' });
    const { provider, login } = await startWithMock(fields, { faults: { discovery: { status: 404 } } });
    expect((await login()).token).toBeUndefined();
    provider.faults = {};
    await expect.poll(async () => (await login()).claims?.sub, { interval: 250 }).toBe('ada');
  });

  test('take a token response that is a form, or has nulls and odd types', async () => {
    const { provider, login } = await startWithMock(byHand);
    for (const tokenResponse of [
      ({ access_token }) => `access_token=${access_token}&token_type=bearer`,
      ({ access_token }) => ({ access_token, expires_in: null, refresh_token: null, id_token: null, scope: ['a'] }),
    ]) {
      provider.tokenResponse = tokenResponse;
      expect((await login()).claims.sub).toBe('ada');
    }
    provider.tokenResponse = () => ({ access_token: 'two\nlines' });
    expect((await login()).reason).toBe('provider_invalid_response');
  });
});

test("a callback's error or odd form has its own reason, and no code is redeemed", async () => {
  const { provider, calls, login } = await startWithMock();
  for (const [changes, reason] of [
    [{ code: undefined, error: 'access_denied' }, 'access_denied'],
    [{ code: undefined, error: 'user_cancelled_authorize' }, 'access_denied'],
    [{ error: 'invalid_scope' }, 'provider_error'],
    [{ code: undefined }, 'provider_invalid_response'],
    [{ iss: `${provider.issuer}/` }, 'issuer_mismatch'],
  ]) {
    provider.callback = (parameters) => ({ ...parameters, ...changes });
    expect((await login()).reason, JSON.stringify(changes)).toBe(reason);
  }
  expect(calls('token')).toEqual([]);

  provider.callback = (parameters) => ({ ...parameters, session_state: 's', id_token: 'unasked' });
  expect((await login()).claims.sub).toBe('ada');
});

describe('internal_url', () => {
  /** Nothing listens at the public address, which only the browser can turn into the real one. */
  async function startApart(mock = {}) {
    const issuer = `http://127.0.0.1:${await freePort()}`;
    const started = await startWithMock(({ url }) => ({ internal_url: url }), { issuer, ...mock });
    const browser = () => createAgent({ reroute: (url) => url.replace(issuer, started.provider.url) });
    return { ...started, issuer, browser };
  }

  test('is where the service calls, while the browser goes to the public address', async () => {
    const { app, provider, calls, login, issuer, browser } = await startApart();
    provider.discovery = (document) => ({ ...document, authorization_endpoint: `${provider.url}/authorize` });

    expect((await app.send('/login')).location).toContain(`${issuer}/authorize?`);
    expect((await login({ browser: browser() })).claims.sub).toBe('ada');
    expect(calls('token')[0].headers['x-forwarded-host']).toBe(new URL(issuer).host);
  });

  test('does not count as the issuer', async () => {
    const { provider, login, browser } = await startApart();
    provider.idTokenClaims = (claims) => ({ ...claims, iss: provider.url });
    expect((await login({ browser: browser() })).reason).toBe('invalid_id_token');
  });
});

describe('the authorization URL', () => {
  test('has the fixed parameters, and of the login URL only hints and those that are opened', async () => {
    const authorize_params = 'audience=an api&resource=a&resource=b&hd=*&tenant=*';
    const { login } = await startWithMock({ authorize_params });
    const asked = {
      hd: 'example.org',
      audience: 'x',
      scope: 'all',
      acr_values: '0',
      prompt: 'login',
      login_hint: 'ada',
    };
    const { authorization } = await login(asked);

    expect(authorization.getAll('resource')).toEqual(['a', 'b']);
    expect(Object.fromEntries(authorization)).toMatchObject({
      ...{ audience: 'an api', hd: 'example.org', prompt: 'login', login_hint: 'ada' },
      scope: 'openid profile email',
    });
    expect([authorization.has('acr_values'), authorization.has('tenant')]).toEqual([false, false]);
  });

  test("has a fixed prompt in place of the login URL's, and keeps the endpoint's own query", async () => {
    const { login } = await startWithMock(({ url }) => ({
      authorize_params: '?prompt=consent',
      authorization_url: `${url}/authorize?p=policy`,
    }));
    const { authorization } = await login({ prompt: 'none' });
    expect([authorization.getAll('prompt'), authorization.get('p')]).toEqual([['consent'], 'policy']);
  });

  test('cannot have a parameter of the protocol replaced', async () => {
    await expect(startWithMock({ authorize_params: 'a=1&redirect%5Furi=x' })).rejects.toMatchObject({
      fields: { OAUTH2_AUTHORIZE_PARAMS: expect.stringContaining('must not name') },
    });
  });

  test('has no challenge with pkce off', async () => {
    const { authorization, token } = await (await startWithMock({ pkce: 'off' })).login();
    expect([authorization.has('code_challenge'), Boolean(token)]).toEqual([false, true]);
  });
});

test.each([
  [{}, false],
  [{ provider_logout: true }, true],
  [{ logout_url: '/logout' }, true],
  [{ logout_url: '/logout', provider_logout: false }, false],
])('with %o, whether logout goes on to the provider is %s', async (fields, goesOn) => {
  const { app, provider, login } = await startWithMock(({ url }) => ({ site: url, ...fields }));
  const target = new URL((await (await login()).browser.send(`${app.url}/logout`)).location);
  expect(target.origin).toBe(goesOn ? provider.url : app.base);
  expect(Object.fromEntries(target.searchParams)).toEqual(
    goesOn
      ? { client_id: 'passmint', post_logout_redirect_uri: `${app.base}/`, id_token_hint: expect.any(String) }
      : {},
  );
});
