// Work and consumer providers at their real addresses, with the responses that they document.
// All people and ids are made up.
import { answer, CLIENT } from '../../providers/support/stand-in.js';
import { ADA, openId } from './open-id.js';

const { name, email } = ADA;

export const gitea = (issuer = 'https://git.example.org') =>
  openId(issuer, {
    scopes: ['groups'],
    profile: { sub: '7', preferred_username: 'ada-ex', ...ADA, groups: ['lab', 'lab:ops'] },
  });

export const codeberg = () => gitea('https://codeberg.org/');

export const slack = () =>
  openId('https://slack.com', {
    profile: { ok: true, sub: 'U0R7JM', 'https://slack.com/team_id': 'T0R7GR', ...ADA },
  });

// Only the ID token has the groups, and userinfo gives the flag as text.
export const cognito = () =>
  openId('https://cognito-idp.eu-west-1.amazonaws.com/eu-west-1_Example', {
    auth: ['basic'],
    discovery: { end_session_endpoint: 'https://lab.auth.eu-west-1.amazoncognito.com/logout' },
    claims: { 'cognito:username': 'ada', 'cognito:groups': ['lab'] },
    profile: { sub: '12345678-0000-4000-8000-000000000001', username: 'ada', ...ADA, email_verified: 'true' },
  });

export const ping = () =>
  openId('https://auth.pingone.com/lab/as', {
    auth: ['basic'],
    profile: { sub: '0d1e2f3a-0000-4000-8000-000000000001', given_name: 'Ada', family_name: 'Example', email },
  });

export const salesforce = () =>
  openId('https://login.salesforce.com', {
    pkce: 'required',
    profile: { sub: 'https://login.salesforce.com/id/00Dxx01/005xx01', organization_id: '00Dxx01', ...ADA },
  });

export const yahoo = () =>
  openId('https://api.login.yahoo.com', { auth: ['basic'], profile: { sub: 'JT4FACLQZI2OCE', ...ADA } });

export const line = () =>
  openId('https://access.line.me', {
    auth: ['post'],
    hs256: true,
    discovery: { id_token_signing_alg_values_supported: ['ES256'] },
    claims: { sub: 'U1234567890abcdef', name, email },
  });

export const zoom = () => ({
  authorize: 'https://zoom.us/oauth/authorize',
  token: 'https://zoom.us/oauth/token',
  userinfo: 'https://api.zoom.us/v2/users/me',
  scopes: [],
  auth: ['basic'],
  profile: { id: 'KDcuGIm1QgePTO8W', account_id: 'q6gBJVO5', display_name: name, email, verified: 1 },
});

export const atlassian = () => ({
  authorize: 'https://auth.atlassian.com/authorize',
  token: 'https://auth.atlassian.com/oauth/token',
  userinfo: 'https://api.atlassian.com/me',
  scopes: ['read:me'],
  auth: ['post'],
  refusesToAuthorize: ({ audience }) => audience !== 'api.atlassian.com' && 'audience',
  profile: { account_type: 'atlassian', account_id: '112233aa-bb11', nickname: 'ada', ...ADA },
});

export const figma = () => ({
  authorize: 'https://www.figma.com/oauth',
  token: 'https://api.figma.com/v1/oauth/token',
  userinfo: 'https://api.figma.com/v1/me',
  scopes: ['current_user:read'],
  auth: ['basic'],
  profile: { id: '1100000000000000001', handle: name, email, img_url: 'https://img.example/a' },
});

export const box = () => ({
  authorize: 'https://account.box.com/api/oauth2/authorize',
  token: 'https://api.box.com/oauth2/token',
  userinfo: 'https://api.box.com/2.0/users/me',
  scopes: [],
  auth: ['post'],
  profile: { type: 'user', id: '11446498', name, login: email },
});

export const spotify = () => ({
  authorize: 'https://accounts.spotify.com/authorize',
  token: 'https://accounts.spotify.com/api/token',
  userinfo: 'https://api.spotify.com/v1/me',
  scopes: ['user-read-email'],
  auth: ['basic'],
  profile: { account_id: 'aB3dE5fG7h', id: 'ada-ex', display_name: name, email, images: [] },
});

export const naver = () => ({
  authorize: 'https://nid.naver.com/oauth2.0/authorize',
  token: 'https://nid.naver.com/oauth2.0/token',
  userinfo: 'https://openapi.naver.com/v1/nid/me',
  scopes: [],
  auth: ['post'],
  tokens: () => ({ expires_in: '3600' }),
  profile: { resultcode: '00', message: 'success', response: { id: '32742776', nickname: 'ada', name, email } },
});

export const kakao = () => ({
  authorize: 'https://kauth.kakao.com/oauth/authorize',
  token: 'https://kauth.kakao.com/oauth/token',
  userinfo: 'https://kapi.kakao.com/v2/user/me',
  scopes: [],
  auth: ['post'],
  profile: {
    id: 123456789,
    kakao_account: { profile: { nickname: name }, email, is_email_valid: true, is_email_verified: true },
  },
});

export const notion = () => ({
  authorize: 'https://api.notion.com/v1/oauth/authorize',
  token: 'https://api.notion.com/v1/oauth/token',
  scopes: [],
  auth: ['basic'],
  refusesToAuthorize: ({ owner }) => owner !== 'user' && 'owner',
  api: {
    'GET https://api.notion.com/v1/users/me': ({ headers }) =>
      headers['notion-version']
        ? { id: 'the-bot', name: 'App', bot: { owner: { user: { id: 'e79a0b74', name, person: { email } } } } }
        : answer(400, { code: 'missing_version' }),
  },
});

export const dropbox = () => ({
  authorize: 'https://www.dropbox.com/oauth2/authorize',
  token: 'https://api.dropboxapi.com/oauth2/token',
  scopes: ['account_info.read'],
  api: {
    'POST https://api.dropboxapi.com/2/users/get_current_account': ({ headers, text }) =>
      text || headers['content-type']
        ? answer(400, {})
        : { account_id: 'dbid:AAH4f99T0taON', ...ADA, name: { display_name: name } },
  },
});

export const nextcloud = (id = 'ada ex') => ({
  authorize: 'https://cloud.example.org/apps/oauth2/authorize',
  token: 'https://cloud.example.org/apps/oauth2/api/v1/token',
  scopes: [],
  tokens: () => ({ user_id: id }),
  api: {
    [`GET https://cloud.example.org/ocs/v1.php/cloud/users/${encodeURIComponent(id)}`]: ({ url, headers }) =>
      url.searchParams.get('format') === 'json' && headers['ocs-apirequest']
        ? { ocs: { meta: { statuscode: 100 }, data: { id, displayname: name, email, groups: ['lab'] } } }
        : new Response('<?xml version="1.0"?><ocs/>'),
  },
});

export const reddit = () => ({
  authorize: 'https://www.reddit.com/api/v1/authorize',
  token: 'https://www.reddit.com/api/v1/access_token',
  scopes: ['identity'],
  auth: ['basic'],
  api: {
    'GET https://oauth.reddit.com/api/v1/me': ({ headers }) =>
      /^web:.+:.+/.test(headers['user-agent']) ? { id: '1w72', name: 'ada_ex' } : answer(429, {}),
  },
});

export const twitch = () => ({
  authorize: 'https://id.twitch.tv/oauth2/authorize',
  token: 'https://id.twitch.tv/oauth2/token',
  scopes: ['user:read:email'],
  auth: ['post'],
  tokens: ({ scopes }) => ({ scope: scopes }),
  api: {
    'GET https://api.twitch.tv/helix/users': ({ headers }) =>
      headers['client-id'] === CLIENT.client_id
        ? { data: [{ id: '141981764', login: 'ada_ex', display_name: name, email }] }
        : answer(401, { message: 'Client ID and OAuth token do not match' }),
  },
});
