// What each provider documents of itself, at its real addresses. All people and ids are made up.
import { createHmac, generateKeyPairSync } from 'node:crypto';
import { jwtVerify } from 'jose';
import { answer, CLIENT } from './stand-in.js';

const OIDC = ['openid', 'profile', 'email'];
const ADA = { name: 'Ada Example', email: 'ada@example.org', email_verified: true };
const forbidden = () => answer(403, { message: 'The token lacks a scope.' });

/** One page of a list, and the URL of the next. */
function page(items, url, sizeName, usual, most) {
  const size = Math.min(Number(url.searchParams.get(sizeName) ?? usual), most);
  const number = Number(url.searchParams.get('page') ?? 1);
  const next = new URL(url);
  next.searchParams.set('page', number + 1);
  return { items: items.slice((number - 1) * size, number * size), next: number * size < items.length ? next : null };
}

function linkedPage(all, url) {
  const { items, next } = page(all, url, 'per_page', 30, 100);
  return answer(200, items, { link: `<${url}>; rel="prev"${next ? `, <${next}>; rel="next"` : ''}` });
}

export function github(site = 'https://github.com', api = 'https://api.github.com') {
  const errors = { invalid_client: 'incorrect_client_credentials', invalid_grant: 'bad_verification_code' };
  const list =
    (name, scope) =>
    ({ url, scopes, headers }) =>
      scopes.includes(scope) && headers['user-agent'] ? linkedPage(is[name], url) : forbidden();
  const is = {
    authorize: `${site}/login/oauth/authorize`,
    token: `${site}/login/oauth/access_token`,
    userinfo: `${api}/user`,
    scopes: ['read:user', 'user:email', 'read:org'],
    callback: { iss: `${site}/login/oauth` },
    tokens: ({ scopes }) => ({ scope: scopes.join() }),
    tokenError: (error) => answer(200, { error: errors[error] }),
    tokenAnswer: (body, { headers }) =>
      headers.accept === 'application/json' ? body : new Response(new URLSearchParams(body)),
    profile: { id: 1234567, login: 'ada-ex', name: null, email: null, avatar_url: 'https://img.example/a', blog: '' },
    emails: [
      { email: 'old@example.org', primary: false, verified: true },
      { email: 'ada@example.org', primary: true, verified: true, visibility: 'private' },
    ],
    organisations: [{ login: 'lab' }],
    teams: [{ name: 'Core Team', slug: 'core-team', organization: { login: 'lab' } }],
    api: {
      [`GET ${api}/user/emails`]: list('emails', 'user:email'),
      [`GET ${api}/user/orgs`]: list('organisations', 'read:org'),
      [`GET ${api}/user/teams`]: list('teams', 'read:org'),
    },
    routes: ({ isClient, revoke }) => ({
      [`DELETE ${api}/applications/${CLIENT.client_id}/token`]: async (request) =>
        (await isClient(request)) && revoke(JSON.parse(request.text).access_token)
          ? new Response(null, { status: 204 })
          : answer(404, {}),
    }),
  };
  return is;
}

export const google = () => ({
  issuer: 'https://accounts.google.com',
  authorize: 'https://accounts.google.com/o/oauth2/v2/auth',
  token: 'https://oauth2.googleapis.com/token',
  revoke: 'https://oauth2.googleapis.com/revoke',
  keys: 'https://www.googleapis.com/oauth2/v3/certs',
  userinfo: 'https://openidconnect.googleapis.com/v1/userinfo',
  discovery: { authorization_response_iss_parameter_supported: true },
  scopes: OIDC,
  refusesToAuthorize: ({ prompt = 'none' }) => !['none', 'consent', 'select_account'].includes(prompt) && 'prompt',
  callback: { iss: 'https://accounts.google.com', authuser: '0' },
  claims: { sub: '108000000000000000001', ...ADA, hd: 'example.org' },
  get profile() {
    return this.claims;
  },
});

export const TENANT = '11111111-2222-3333-4444-555555555555';
export const OBJECT = 'aaaaaaaa-bbbb-cccc-dddd-eeeeeeeeeeee';

export function microsoft({
  tenant = 'common',
  named = '{tenantid}',
  tid = TENANT,
  site = 'https://login.microsoftonline.com',
  graph = 'https://graph.microsoft.com',
} = {}) {
  const is = {
    issuer: `${site}/${tid}/v2.0`,
    discoveredAt: `${site}/${tenant}/v2.0`,
    authorize: `${site}/${tenant}/oauth2/v2.0/authorize`,
    token: `${site}/${tenant}/oauth2/v2.0/token`,
    keys: `${site}/${tenant}/discovery/v2.0/keys`,
    userinfo: `${graph}/oidc/userinfo`,
    discovery: { issuer: `${site}/${named}/v2.0` },
    keyIssuer: `${site}/${named}/v2.0`,
    scopes: [...OIDC, 'User.Read'],
    auth: ['post'],
    claims: { sub: 'pairwise-x', oid: OBJECT, tid, name: 'Ada Example', email: 'ada@example.org', xms_edov: true },
    memberOf: [],
    api: {
      [`GET ${graph}/v1.0/me/transitiveMemberOf`]({ url, scopes }) {
        const { items, next } = page(is.memberOf, url, '$top', 100, 999);
        return scopes.includes('User.Read') ? { value: items, '@odata.nextLink': next ?? undefined } : forbidden();
      },
    },
  };
  return is;
}

const APPLE_KEY = generateKeyPairSync('ec', { namedCurve: 'P-256' });

export const APPLE_FIELDS = {
  client_secret: '',
  apple_team_id: 'TEAM123456',
  key_id: 'KEY1234567',
  private_key: APPLE_KEY.privateKey.export({ type: 'pkcs8', format: 'pem' }),
};

export const apple = (site = 'https://appleid.apple.com') => ({
  issuer: site,
  authorize: `${site}/auth/authorize`,
  token: `${site}/auth/token`,
  keys: `${site}/auth/keys`,
  revoke: `${site}/auth/revoke`,
  scopes: ['name', 'email'],
  refusesToAuthorize: ({ response_mode, redirect_uri }, { search }) =>
    (response_mode !== 'form_post' && 'response_mode') ||
    (!redirect_uri.startsWith('https:') && 'redirect_uri') ||
    (search.includes('+') && 'a plus sign'),
  isClient: ({ form }) =>
    jwtVerify(form.get('client_secret'), APPLE_KEY.publicKey, {
      algorithms: ['ES256'],
      issuer: APPLE_FIELDS.apple_team_id,
      subject: form.get('client_id'),
      audience: 'https://appleid.apple.com',
    }).then(
      ({ payload, protectedHeader }) =>
        protectedHeader.kid === APPLE_FIELDS.key_id && payload.exp - payload.iat <= 15_777_000,
      () => false,
    ),
  callback: {
    user: JSON.stringify({ name: { firstName: 'Ada', lastName: 'Example' }, email: 'unsigned@example.org' }),
  },
  claims: { sub: '001234.0a1b2c.0987', email: 'x1@privaterelay.appleid.com', email_verified: 'true' },
});

export function gitlab(site = 'https://gitlab.com') {
  const groups = ['lab', 'lab/core'];
  const is = {
    issuer: site,
    authorize: `${site}/oauth/authorize`,
    token: `${site}/oauth/token`,
    keys: `${site}/oauth/discovery/keys`,
    revoke: `${site}/oauth/revoke`,
    userinfo: `${site}/oauth/userinfo`,
    discovery: {},
    scopes: [...OIDC, 'read_user', 'read_api'],
    claims: { sub: '4242', groups_direct: ['lab'] },
    profile: { sub: '4242', ...ADA, nickname: 'ada', groups },
    groups,
    api: {
      [`GET ${site}/api/v4/user`]: () => ({ id: 4242, email: ADA.email, confirmed_at: '2020-01-01T00:00:00Z' }),
      [`GET ${site}/api/v4/groups`]({ url, scopes }) {
        const paths = url.searchParams.has('min_access_level') ? is.groups : [...is.groups, 'merely-public'];
        const items = paths.map((full_path) => ({ full_path }));
        return scopes.includes('read_api') ? linkedPage(items, url) : forbidden();
      },
    },
  };
  return is;
}

export const discord = (site = 'https://discord.com') => ({
  authorize: `${site}/oauth2/authorize`,
  token: `${site}/api/oauth2/token`,
  revoke: `${site}/api/oauth2/token/revoke`,
  userinfo: `${site}/api/users/@me`,
  scopes: ['identify', 'email', 'guilds'],
  refusesToAuthorize: ({ prompt = 'none' }) => !['none', 'consent'].includes(prompt) && 'prompt',
  profile: {
    id: '912345678901234567',
    username: 'ada',
    global_name: null,
    avatar: 'a1',
    email: ADA.email,
    verified: true,
  },
  api: {
    [`GET ${site}/api/users/@me/guilds`]: ({ scopes }) =>
      scopes.includes('guilds') ? [{ id: '812345678901234567', name: 'lab' }] : forbidden(),
  },
});

export function twitter(site = 'https://x.com', api = 'https://api.x.com') {
  const is = {
    authorize: `${site}/i/oauth2/authorize`,
    token: `${api}/2/oauth2/token`,
    revoke: `${api}/2/oauth2/revoke`,
    scopes: ['users.read', 'tweet.read', 'users.email'],
    auth: ['basic'],
    pkce: 'required',
    refusesToAuthorize: ({ state }) => state.length > 500 && 'state',
    api: {
      [`GET ${api}/2/users/me`]({ url, scopes }) {
        const withEmail = url.searchParams.get('user.fields').split(',').includes('confirmed_email');
        if (!scopes.includes('tweet.read') || (withEmail && !scopes.includes('users.email'))) return forbidden();
        const data = { id: '1500000000000000001', name: ADA.name, username: 'ada', verified: true };
        return { data: { ...data, confirmed_email: withEmail ? ADA.email : undefined } };
      },
    },
  };
  return is;
}

export function facebook(site = 'https://www.facebook.com', graph = 'https://graph.facebook.com') {
  const failure = (message) => answer(400, { error: { message, type: 'OAuthException', code: 100 } });
  const tokenOf = ({ headers }) => headers.authorization.replace('Bearer ', '');
  const proven = (handle) => (request) =>
    request.url.searchParams.get('appsecret_proof') ===
    createHmac('sha256', CLIENT.client_secret).update(tokenOf(request)).digest('hex')
      ? handle(request)
      : failure('The proof is missing or wrong.');
  const user = { name: ADA.name, email: ADA.email, picture: { data: { url: 'https://img.example/a' } } };
  return {
    authorize: `${site}/v24.0/dialog/oauth`,
    token: `${graph}/v24.0/oauth/access_token`,
    scopes: ['email', 'public_profile'],
    auth: ['post'],
    tokenError: () => failure('Error validating client secret.'),
    routes: ({ asUser, revoke }) => ({
      [`GET ${graph}/me`]: asUser(
        proven(({ url }) => {
          const fields = url.searchParams.get('fields')?.split(',') ?? ['name'];
          return { ...Object.fromEntries(fields.map((name) => [name, user[name]])), id: '10200000000000001' };
        }),
      ),
      [`DELETE ${graph}/me/permissions`]: asUser(proven((request) => ({ success: revoke(tokenOf(request)) }))),
    }),
  };
}

export const linkedin = (site = 'https://www.linkedin.com', api = 'https://api.linkedin.com') => ({
  issuer: `${site}/oauth`,
  authorize: `${site}/oauth/v2/authorization`,
  token: `${site}/oauth/v2/accessToken`,
  keys: `${site}/oauth/openid/jwks`,
  userinfo: `${api}/v2/userinfo`,
  discovery: {},
  scopes: OIDC,
  auth: ['post'],
  pkce: 'breaks',
  nonce: false,
  claims: { sub: 'aB3xY_z9', ...ADA, email_verified: 'true', locale: 'en_US' },
  profile: { sub: 'aB3xY_z9', ...ADA, locale: { country: 'US', language: 'en' } },
});

export function bitbucket(site = 'https://bitbucket.org', api = 'https://api.bitbucket.org') {
  const list =
    (name) =>
    ({ url }) => {
      const { items, next } = page(is[name], url, 'pagelen', 10, 100);
      return { values: items, next: next ?? undefined };
    };
  const is = {
    authorize: `${site}/site/oauth2/authorize`,
    token: `${site}/site/oauth2/access_token`,
    userinfo: `${api}/2.0/user`,
    scopes: ['account', 'email'],
    auth: ['basic'],
    tokens: ({ scope }) => ({ scopes: scope }),
    profile: { uuid: `{${OBJECT}}`, account_id: '557058:ab12', username: 'ada', display_name: ADA.name },
    emails: [{ email: ADA.email, is_primary: true, is_confirmed: true }],
    workspaces: [],
    api: { [`GET ${api}/2.0/user/emails`]: list('emails'), [`GET ${api}/2.0/user/workspaces`]: list('workspaces') },
  };
  return is;
}

export const ORCID = '0000-0000-0000-001X';

export const orcid = (site = 'https://orcid.org') => ({
  issuer: site,
  authorize: `${site}/oauth/authorize`,
  token: `${site}/oauth/token`,
  keys: `${site}/oauth/jwks`,
  revoke: `${site}/oauth/revoke`,
  scopes: ['openid', '/authenticate'],
  auth: ['post'],
  refusesToAuthorize: ({ scope }) => scope.includes(' ') && 'both scopes',
  tokens: ({ scope }) => ({ scope, expires_in: 631138518, name: 'Ada Example ', orcid: ORCID }),
  claims: { sub: ORCID, given_name: 'Ada', family_name: 'Example', amr: 'pwd' },
});

const selfHosted = (issuer, below, claims, more) => ({
  issuer,
  authorize: `${below}/authorize`,
  token: `${below}/token`,
  keys: `${below}/keys`,
  revoke: `${below}/revoke`,
  userinfo: `${below}/userinfo`,
  discovery: {},
  scopes: OIDC,
  claims,
  profile: claims,
  ...more,
});

export function keycloak() {
  const issuer = 'https://sso.example.org/realms/lab';
  return selfHosted(
    issuer,
    `${issuer}/protocol/openid-connect`,
    { sub: OBJECT, preferred_username: 'ada', ...ADA, groups: ['/lab/core'] },
    {
      discovery: { authorization_response_iss_parameter_supported: true },
      callback: { iss: issuer, session_state: 's' },
    },
  );
}

export const authentik = () =>
  selfHosted('https://sso.example.org/application/o/lab/', 'https://sso.example.org/application/o', {
    ...{ sub: '9f86d081884c7d65', preferred_username: 'ada', ...ADA },
    ...{ email_verified: false, groups: ['lab'] },
  });

export const auth0 = () =>
  selfHosted('https://lab.auth0.example/', 'https://lab.auth0.example', {
    ...{ sub: 'auth0|64ab', ...ADA },
    'https://app.example.org/roles': ['admin'],
  });

/** Only the organisation's own server, at the root, has the `groups` scope from the start. */
export function okta(path = '') {
  const below = `https://lab.okta.example${path || '/oauth2'}/v1`;
  return selfHosted(
    `https://lab.okta.example${path}`,
    below,
    { sub: '00u1abcd', email: ADA.email },
    {
      scopes: path ? OIDC : [...OIDC, 'groups'],
      auth: ['basic'],
      api: {
        [`GET ${below}/userinfo`]: ({ scopes }) => ({
          ...{ sub: '00u1abcd', ...ADA },
          groups: scopes.includes('groups') ? ['lab'] : undefined,
        }),
      },
    },
  );
}

/** By the name of the preset. */
export const STAND_INS = {
  ...{ github, google, microsoft, apple, gitlab, discord, twitter, facebook, linkedin, bitbucket, orcid },
  ...{ keycloak, authentik, auth0, okta },
  orcid_sandbox: (site = 'https://sandbox.orcid.org') => orcid(site),
};
