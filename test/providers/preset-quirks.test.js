import { createPrivateKey, generateKeyPairSync, X509Certificate } from 'node:crypto';
import { decodeProtectedHeader, jwtVerify, SignJWT } from 'jose';
import { describe, expect, test } from 'vitest';
import { digest } from '../../src/base/random.js';
import { startPassmint } from '../support/passmint.js';
import { makeCertificates, needsOpenssl } from './support/certificates.js';
import { browserFor, startAgainst } from './support/internet.js';
import { singleEnv } from './support/service.js';
import { answer, CLIENT } from './support/stand-in.js';
import * as real from './support/stand-ins.js';

needsOpenssl();

const many = (count, make) => Array.from({ length: count }, (_, index) => make(index + 1));

async function start(preset, fields, provider = real.STAND_INS[preset]()) {
  return { provider, ...(await startAgainst(provider, { preset, ...fields })) };
}

describe('GitHub', () => {
  const TEAMS = 'GET https://api.github.com/user/teams';
  const EMAILS = 'GET https://api.github.com/user/emails';
  const team = (number) => ({ slug: `team-${number}`, organization: { login: 'lab' } });

  test('may send its issuer or none, but no other', async () => {
    const { provider, login } = await start('github');
    provider.callback = {};
    expect((await login()).claims.username).toBe('ada-ex');
    provider.callback = { iss: 'https://github.com' };
    expect(await login()).toMatchObject({
      reason: 'issuer_mismatch',
      detail: 'The issuer is "https://github.com/login/oauth", but the callback names "https://github.com".',
    });
  });

  test('has its errors under status 200 reported as what they are', async () => {
    const { app, provider, login } = await start('github');
    provider.callback = { code: 'stale' };
    expect((await login()).reason).toBe('code_rejected');
    await app.restart({ OAUTH2_CLIENT_SECRET: 'wrong' });
    expect(await login()).toMatchObject({
      reason: 'provider_misconfigured',
      detail: expect.stringContaining('incorrect_client_credentials'),
    });
  });

  test('gives the private primary address, on whichever page it is', async () => {
    const { provider, login } = await start('github');
    provider.emails.unshift(...many(150, (n) => ({ email: `${n}@example.org`, primary: false, verified: true })));
    provider.profile.email = 'public@example.org';
    expect((await login()).claims).toMatchObject({ email: 'ada@example.org', email_verified: true });
  });

  test('gives an unverified primary address only to an operator who trusts it', async () => {
    const { app, provider, login } = await start('github');
    provider.emails[1].verified = false;
    expect((await login()).claims).not.toHaveProperty('email');
    await app.restart({ OAUTH2_TRUST_EMAIL: 'true' });
    provider.profile.id = 2;
    expect((await login()).claims).toMatchObject({ email: 'ada@example.org', email_verified: true });
  });

  test('may withhold the addresses, which leaves the public one unverified, but an outage fails the login', async () => {
    const { provider, login } = await start('github');
    provider.profile.email = 'public@example.org';
    for (const status of [403, 404]) {
      provider.api[EMAILS] = () => answer(status, {});
      const { me } = await login();
      expect(me).toMatchObject({ email: 'public@example.org', email_verified: false });
    }
    for (const limited of [
      answer(429, {}),
      answer(403, {}, { 'x-ratelimit-remaining': '0' }),
      answer(403, {}, { 'retry-after': '60' }),
      answer(403, { message: 'You have exceeded a secondary rate limit.' }),
    ]) {
      provider.api[EMAILS] = () => limited;
      expect(await login()).toMatchObject({ reason: 'provider_error', detail: expect.stringContaining('rate limit') });
    }
  });

  test('is asked for organisations and teams only when a field speaks of groups', async () => {
    const { app, internet, login } = await start('github');
    expect((await login()).authorization.get('scope')).toBe('read:user user:email');
    expect(internet.calls).not.toContain(TEAMS);

    await app.restart({ OAUTH2_ADMIN_GROUP: 'lab/core-team' });
    expect((await login()).claims).toMatchObject({
      groups: ['lab', 'lab/core-team'],
      permissions: expect.arrayContaining(['admin']),
    });
  });

  test('admits by a team or an organisation on the last page', async () => {
    const fields = { allowed_groups: 'lab/team-231', groups_filter: 'org-101' };
    const { provider, login } = await start('github', fields);
    provider.teams = many(230, team);
    expect((await login()).reason).toBe('group_not_allowed');
    provider.teams = many(231, team);
    provider.organisations = many(101, (number) => ({ login: `org-${number}` }));
    expect((await login()).claims.groups).toEqual(['org-101', 'lab/team-231']);
  });

  const goesOn = (next) => answer(200, [team(1)], { link: `<${next}>; rel="next"` });
  test.each([
    ['fails on page two', ({ url }) => (url.searchParams.has('page') ? answer(403, {}) : goesOn('?page=2'))],
    ['has a next page at another origin', () => goesOn('https://other.example/teams')],
    ['never ends', ({ url }) => goesOn(url)],
    ['is no list', () => ({ message: 'hello' })],
    ['has a team with no name', () => [team(1), { organization: { login: 'lab' } }]],
  ])('refuses the login when the list of teams %s', async (_, teams) => {
    const { provider, internet, login } = await start('github', { allowed_groups: 'lab' });
    provider.api[TEAMS] = teams;
    expect((await login()).reason).toBe('groups_unavailable');
    expect(internet.hosts()).toEqual(['github.com', 'api.github.com']);
  });

  test('refuses the login when a scope set by hand does not reach the groups', async () => {
    const { login } = await start('github', { scope: 'read:user', admin_group: 'lab' });
    expect((await login()).reason).toBe('groups_unavailable');
  });
});

describe('Google', () => {
  test.each([
    ['example.org', { hd: 'example.org' }, undefined],
    ['example.org', { hd: undefined }, 'email_not_allowed'],
    ['example.org', { hd: 'other.example' }, 'email_not_allowed'],
    ['example.org', { hd: ['example.org'] }, 'email_not_allowed'],
    ['gmail.com', { hd: undefined, email: 'made-up@gmail.com' }, undefined],
  ])('holds allowed_domains=%s against %o', async (allowed_domains, claims, reason) => {
    const { provider, login } = await start('google', { allowed_domains });
    Object.assign(provider.claims, claims);
    expect((await login()).reason ?? undefined).toBe(reason);
  });

  test('may name its issuer without the scheme, but not with another', async () => {
    const { provider, login } = await start('google');
    provider.claims.iss = 'accounts.google.com';
    expect((await login()).claims.username).toBe('ada@example.org');
    provider.claims.iss = 'http://accounts.google.com';
    expect((await login()).reason).toBe('invalid_id_token');
  });
});

describe('Microsoft', () => {
  const OTHER = '99999999-2222-3333-4444-555555555555';
  const PERSONAL = '9188040d-6c67-4c5b-b112-36a304b66dad';
  const issuerOf = (tenant) => `https://login.microsoftonline.com/${tenant}/v2.0`;
  const overage = { _claim_names: { groups: 'src1' }, _claim_sources: { src1: { endpoint: 'https://other.example' } } };

  test.each([
    ['organizations', '{tenantid}', real.TENANT, 'open'],
    [real.TENANT, real.TENANT, real.TENANT, 'closed'],
    ['example.org', real.TENANT, real.TENANT, 'closed'],
    ['consumers', PERSONAL, PERSONAL, 'closed'],
  ])('with tenant=%s, which it calls %s, admits %s and is %s to others', async (tenant, named, tid, state) => {
    const { provider, login } = await start('microsoft', { tenant }, real.microsoft({ tenant, named, tid }));
    provider.callback = { iss: issuerOf(tid) };
    expect((await login()).claims.provider_user_id).toBe(`${tid}:${real.OBJECT}`);

    provider.callback = {};
    Object.assign(provider.claims, { iss: issuerOf(OTHER), tid: OTHER, email: 'kim@other.example' });
    expect((await login()).reason ?? 'open').toBe(state === 'open' ? 'open' : 'invalid_id_token');
  });

  test('is not opened to all tenants by a discovery document', async () => {
    const tenant = 'example.org';
    const { login } = await start('microsoft', { tenant }, real.microsoft({ tenant }));
    expect((await login()).reason).toBe('issuer_mismatch');
  });

  test("needs a token's issuer to be that of its own tenant", async () => {
    const { provider, login } = await start('microsoft');
    const { claims } = provider;
    for (const wrong of [
      { tid: OTHER },
      { tid: undefined },
      { iss: issuerOf('{tenantid}') },
      { iss: issuerOf('{tenantid}'), tid: '{tenantid}' },
      { iss: `https://other.example/${real.TENANT}/v2.0` },
    ]) {
      provider.claims = { ...claims, ...wrong };
      expect((await login()).reason, JSON.stringify(wrong)).toBe('invalid_id_token');
    }
  });

  test('lets the key of personal accounts sign for no other tenant', async () => {
    const personal = { ...real.microsoft({ tid: PERSONAL }), keyIssuer: issuerOf(PERSONAL) };
    const { provider, login } = await start('microsoft', {}, personal);
    expect((await login()).token).toBeTruthy();
    Object.assign(provider.claims, { iss: issuerOf(OTHER), tid: OTHER });
    for (const header of [{}, { kid: undefined }]) {
      provider.header = header;
      expect(await login()).toMatchObject({
        reason: 'invalid_id_token',
        detail: expect.stringContaining('its signing key belongs to another issuer'),
      });
    }
  });

  test.each(['tenant', 'allowed_tenants'])('is needed for %s, which would otherwise limit nothing', async (name) => {
    const fields = { ...CLIENT, issuer: 'https://idp.invalid', [name]: OTHER };
    await expect(startPassmint(singleEnv(fields))).rejects.toMatchObject({
      fields: { [`OAUTH2_${name.toUpperCase()}`]: expect.stringContaining('microsoft preset') },
    });
  });

  test('admits only the allowed tenants', async () => {
    const { provider, login } = await start('microsoft', { allowed_tenants: OTHER.toUpperCase() });
    expect((await login()).reason).toBe('tenant_not_allowed');
    Object.assign(provider.claims, { iss: issuerOf(OTHER), tid: OTHER });
    expect((await login()).token).toBeTruthy();
  });

  test('knows a user by tenant and object id, whatever the subject', async () => {
    const { provider, login } = await start('microsoft');
    const { uid } = (await login()).claims;
    provider.claims.sub = 'pairwise-of-a-new-registration';
    expect((await login()).claims.uid).toBe(uid);
    Object.assign(provider.claims, { oid: undefined, tid_oid: `${real.TENANT}:${real.OBJECT}` });
    expect((await login()).reason).toBe('missing_user_id');
  });

  test('counts an email as verified by xms_edov alone', async () => {
    const { provider, login } = await start('microsoft', { allowed_domains: 'example.org' });
    for (const xms_edov of [true, '1', 'true', false, '0', 'false', undefined]) {
      Object.assign(provider.claims, { xms_edov, email_verified: true });
      const expected = [true, '1', 'true'].includes(xms_edov) ? null : 'email_not_verified';
      expect((await login()).reason ?? null, String(xms_edov)).toBe(expected);
    }
  });

  test.each([overage, { hasgroups: true }])('has its groups read from Graph, to the end, after %o', async (claims) => {
    const { provider, internet, login } = await start('microsoft', { allowed_groups: 'g-1200', groups_filter: 'role' });
    provider.memberOf = [
      { '@odata.type': '#microsoft.graph.directoryRole', id: 'role' },
      ...many(1200, (number) => ({ '@odata.type': '#microsoft.graph.group', id: `g-${number}` })),
    ];
    Object.assign(provider.claims, claims);
    expect((await login()).claims.groups).toEqual(['g-1200']);
    expect(internet.hosts()).toEqual(['login.microsoftonline.com', 'graph.microsoft.com']);
  });

  test('refuses an overage that Graph does not resolve, unless groups come from another claim', async () => {
    const { app, provider, login } = await start('microsoft', { admin_group: 'g-1', scope: 'openid profile' });
    Object.assign(provider.claims, overage, { roles: ['Admin'] });
    expect(await login()).toMatchObject({ reason: 'groups_unavailable', detail: expect.stringContaining('403') });
    await app.restart({ OAUTH2_ATTRIBUTE_MAP: 'roles:groups' });
    expect((await login()).claims.groups).toEqual(['Admin']);
  });

  test('is not asked for more groups when no rule needs them', async () => {
    const { provider, internet, login } = await start('microsoft');
    Object.assign(provider.claims, overage);
    expect((await login()).me.groups).toEqual([]);
    expect(internet.hosts()).toEqual(['login.microsoftonline.com']);
  });

  test('in China may name its other login host as the issuer, but not that of another cloud', async () => {
    const china = real.microsoft({ site: 'https://login.partner.microsoftonline.cn' });
    china.discoveredAt = 'https://login.chinacloudapi.cn/common/v2.0';
    const { login } = await start('microsoft', { site: 'login.chinacloudapi.cn' }, china);
    expect((await login()).token).toBeTruthy();
    china.claims.iss = issuerOf(real.TENANT);
    expect((await login()).reason).toBe('invalid_id_token');
  });

  test("gets the thumbprint of the key's certificate, and an assertion that names no key has its fix", async () => {
    const { key, cert } = makeCertificates().server;
    const { fingerprint, fingerprint256 } = new X509Certificate(cert);
    const encode = (hex) => Buffer.from(hex.replaceAll(':', ''), 'hex').toString('base64url');
    const { app, provider, login } = await start('microsoft', { client_secret: '', private_key: key });
    provider.isClient = ({ form }) => {
      const header = decodeProtectedHeader(form.get('client_assertion'));
      return header['x5t#S256'] === encode(fingerprint256) || header.x5t === encode(fingerprint);
    };
    expect((await login()).detail).toContain("Set key_id, or add the key's certificate to private_key.");
    await app.restart({ OAUTH2_PRIVATE_KEY: key + cert });
    expect((await login()).token).toBeTruthy();
    await app.restart({ OAUTH2_PRIVATE_KEY: key, OAUTH2_KEY_ID: fingerprint.replaceAll(':', '') });
    expect((await login()).token).toBeTruthy();
  });

  test('gets a client assertion that names its token URL', async () => {
    const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
    const private_key = privateKey.export({ type: 'pkcs8', format: 'pem' });
    const { provider, login } = await start('microsoft', { client_secret: '', private_key });
    provider.isClient = ({ form }) => jwtVerify(form.get('client_assertion'), publicKey, { audience: provider.token });
    expect((await login()).token).toBeTruthy();
  });
});

describe('Apple', () => {
  test('sends the name once, and later logins keep it', async () => {
    const { provider, login } = await start('apple', real.APPLE_FIELDS);
    await login();
    for (const user of [undefined, '{}', 'not JSON', '{"name":{"firstName":["x"]},"sub":"other"}']) {
      provider.callback = user && { user };
      expect((await login()).claims).toMatchObject({ name: 'Ada Example', sub: '001234.0a1b2c.0987' });
    }
  });

  test('never has the unsigned email taken', async () => {
    const { provider, login } = await start('apple', real.APPLE_FIELDS);
    provider.claims.email = undefined;
    expect((await login()).claims).not.toHaveProperty('email');
  });

  test('must echo the nonce', async () => {
    const { provider, login } = await start('apple', real.APPLE_FIELDS);
    provider.nonce = false;
    expect((await login()).reason).toBe('invalid_id_token');
  });

  test('takes a secret that the operator signed in place of the key', async () => {
    const { apple_team_id, key_id, private_key } = real.APPLE_FIELDS;
    const client_secret = await new SignJWT({ iss: apple_team_id, sub: CLIENT.client_id })
      .setProtectedHeader({ alg: 'ES256', kid: key_id })
      .setAudience('https://appleid.apple.com')
      .setIssuedAt()
      .setExpirationTime('30d')
      .sign(createPrivateKey(private_key));
    expect((await (await start('apple', { client_secret })).login()).token).toBeTruthy();
  });

  test('stops the start for a missing field and a key of the wrong kind', async () => {
    const private_key = generateKeyPairSync('ed25519').privateKey.export({ type: 'pkcs8', format: 'pem' });
    await expect(startPassmint(singleEnv({ preset: 'apple', client_id: 'id', private_key }))).rejects.toMatchObject({
      fields: {
        OAUTH2_APPLE_TEAM_ID: expect.stringContaining('required'),
        OAUTH2_KEY_ID: expect.stringContaining('required'),
        OAUTH2_PRIVATE_KEY: expect.stringContaining('ES256'),
      },
    });
  });
});

describe('GitLab', () => {
  test('works when self-hosted under a path', async () => {
    const site = 'https://code.example.org/gitlab';
    const { login } = await start('gitlab', { site: `${site}/`, allowed_groups: 'lab/core' }, real.gitlab(site));
    expect((await login()).claims.groups).toEqual(['lab', 'lab/core']);
  });

  test('without openid has the user and all their groups read from its API', async () => {
    const { app, provider, login } = await start('gitlab', { scope: 'read_api', groups_filter: '*-150,merely-*' });
    provider.groups = many(150, (number) => `lab/group-${number}`);
    expect((await login()).claims).toMatchObject({ sub: '4242', email_verified: true, groups: ['lab/group-150'] });
    await app.restart({ OAUTH2_SCOPE: 'read_user' });
    expect((await login()).reason).toBe('groups_unavailable');
  });
});

test('Discord gives servers by id, an avatar by hash, and an email that may be unverified', async () => {
  const { provider, login } = await start('discord', { allowed_groups: '812345678901234567' });
  provider.profile.verified = false;
  expect((await login()).me).toMatchObject({
    groups: ['812345678901234567'],
    email_verified: false,
    avatar_url: 'https://cdn.discordapp.com/avatars/912345678901234567/a1.png',
  });
});

test('X is not asked for an email without its scope, and its badge verifies nothing', async () => {
  const { me } = await (await start('twitter', { scope: 'users.read tweet.read' })).login();
  expect(me).toMatchObject({ username: '1500000000000000001', email_verified: false });
});

test('Facebook has its errors, which are objects, reported in words', async () => {
  expect(await (await start('facebook', { client_secret: 'wrong' })).login()).toMatchObject({
    reason: 'provider_error',
    detail: expect.stringContaining('Error validating client secret'),
  });
});

test('Facebook has its fragment dropped, and that of the return address kept', async () => {
  const { app, login } = await start('facebook');
  expect((await login({ next: '/home' })).answer.location).toBe(`${app.base}/home#`);
  expect((await login({ next: '/home#inbox' })).answer.location).toBe(`${app.base}/home#inbox`);
});

describe('a token that was passed to an app', () => {
  const redirect_uri = 'https://app.example.org/back';

  async function startPassing(preset, fields, provider) {
    const started = await start(preset, { ...fields, pass_tokens: true, app_redirect_uris: redirect_uri }, provider);
    const { app, internet } = started;
    const code_verifier = 'v'.repeat(43);
    const { url } = (
      await app.send(`/url?${new URLSearchParams({ redirect_uri, code_challenge: digest(code_verifier) })}`)
    ).body;
    const back = new URL((await browserFor(app, internet).send(url)).location).searchParams;
    const { body } = await app.post('/token', { provider: preset, ...Object.fromEntries(back), code_verifier });
    const act = (action, json) => app.send(`/providers/${preset}/${action}`, { json, bearer: body.token });
    return { ...started, act, tokens: body.provider_tokens };
  }

  test('is revoked at X, which wants its kind, and is invalid_grant once X calls it invalid_request', async () => {
    const x = {
      ...real.twitter(),
      tokens: () => ({ refresh_token: 'refresh-1', scope: ['users.read', 'tweet.read'] }),
    };
    const revoked = [];
    x.routes = () => ({
      [`POST ${x.revoke}`]({ form }) {
        const kind = form.get('token') === 'refresh-1' ? 'refresh_token' : 'access_token';
        if (form.get('token_type_hint') !== kind) return answer(400, { error: 'invalid_request' });
        return { revoked: revoked.push(kind) > 0 };
      },
    });
    const { act, tokens } = await startPassing('twitter', {}, x);
    expect(tokens.scope).toBe('users.read tweet.read');

    x.tokenError = () => answer(400, { error: 'invalid_request' });
    expect(await act('refresh', tokens)).toMatchObject({ status: 400, body: { error: 'invalid_grant' } });
    for (const token of [tokens.access_token, tokens.refresh_token])
      expect((await act('revoke', { token })).status).toBe(200);
    expect(revoked).toEqual(['access_token', 'refresh_token']);
  });

  test('is revoked at Okta by an assertion for that endpoint, which a slow clock accepts too', async () => {
    const { privateKey, publicKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
    const currentDate = new Date(Date.now() - 5000);
    const isClient = ({ url, form }) =>
      jwtVerify(form.get('client_assertion'), publicKey, { audience: url.href, currentDate });
    const okta = { ...real.okta(), isClient };
    const fields = {
      issuer: okta.issuer,
      client_secret: '',
      private_key: privateKey.export({ type: 'pkcs8', format: 'pem' }),
    };
    const { act, tokens, internet } = await startPassing('okta', fields, okta);
    expect((await act('revoke', { token: tokens.access_token })).status).toBe(200);
    expect(internet.isLive(tokens.access_token)).toBe(false);
  });
});

test('LinkedIn is sent no nonce and no PKCE, but must send an ID token', async () => {
  const { provider, login } = await start('linkedin');
  const { authorization } = await login();
  expect([...authorization.keys()].sort()).toEqual(['client_id', 'redirect_uri', 'response_type', 'scope', 'state']);
  provider.claims = undefined;
  expect((await login()).reason).toBe('invalid_id_token');
});

test('Bitbucket has its addresses and workspaces read to the end', async () => {
  const { provider, login } = await start('bitbucket', { allowed_groups: 'space-120', groups_filter: 'none' });
  provider.workspaces = many(120, (number) => ({ workspace: { slug: `space-${number}` } }));
  provider.emails = [
    ...many(110, (number) => ({ email: `${number}@example.org`, is_primary: false, is_confirmed: true })),
    { email: 'ada@example.org', is_primary: true, is_confirmed: false },
  ];
  expect((await login()).me).toMatchObject({ groups: ['space-120'], email: 'ada@example.org', email_verified: false });
});

describe('ORCID', () => {
  const ada = { sub: real.ORCID, name: 'Ada Example' };

  test('gives the same user with either scope, and a token with our own lifetime', async () => {
    const { app, login } = await start('orcid', { scope: '/authenticate' });
    const { claims } = await login();
    expect(claims).toMatchObject({ ...ada, exp: claims.iat + 24 * 3600 });
    await app.restart({ OAUTH2_SCOPE: '' });
    expect((await login()).claims.uid).toBe(claims.uid);
  });

  test('has a missing name built from the other two', async () => {
    const { provider, login } = await start('orcid');
    provider.tokens = () => ({ orcid: real.ORCID, name: '' });
    expect((await login()).claims).toMatchObject(ada);
  });

  test.each(['orcid', 'orcid_sandbox'])("works with the dserver plugin's settings for %s", async (name) => {
    const provider = real.STAND_INS[name]();
    const { login } = await startAgainst(provider, {
      provider_name: 'orcid',
      authorization_url: provider.authorize,
      token_url: provider.token,
      scope: '/authenticate',
      attribute_map: 'orcid:user_id,name:display_name',
      username_field: 'user_id',
    });
    expect((await login()).claims).toMatchObject({ ...ada, provider: 'orcid' });
  });
});

test('Keycloak must send the issuer that it promises', async () => {
  const { provider, login } = await start('keycloak', { issuer: real.keycloak().issuer });
  provider.callback = {};
  expect((await login()).reason).toBe('issuer_mismatch');
});

describe('Authentik', () => {
  const issuer = 'https://sso.example.org/application/o/lab';

  test('works without the trailing slash, and with tokens signed by the client secret', async () => {
    const { login } = await start('authentik', { issuer }, { ...real.authentik(), hs256: true });
    expect((await login()).claims.groups).toEqual(['lab']);
  });

  test('works in its global issuer mode, by the full discovery URL', async () => {
    const global = { ...real.authentik(), issuer: 'https://sso.example.org/', discoveredAt: issuer };
    const { login } = await start('authentik', { issuer: `${issuer}/.well-known/openid-configuration` }, global);
    expect((await login()).token).toBeTruthy();
  });
});

test('Auth0 works by hand-set endpoints, with groups under a URL', async () => {
  const provider = real.auth0();
  const { login } = await start('auth0', {
    issuer: 'lab.auth0.example',
    ...{ authorization_url: provider.authorize, token_url: provider.token, jwks_url: provider.keys },
    attribute_map: 'https://app.example.org/roles:groups',
  });
  expect((await login()).claims.groups).toEqual(['admin']);
});

test.each([
  ['', ['lab']],
  ['/oauth2/default', undefined],
])('Okta at "%s" is asked for the groups scope only if it has one', async (path, groups) => {
  const provider = real.okta(path);
  const { login } = await start('okta', { issuer: provider.issuer, admin_group: 'lab' }, provider);
  expect((await login()).claims.groups).toEqual(groups);
});
