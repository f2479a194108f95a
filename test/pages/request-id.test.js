import { expect, test } from 'vitest';
import { startIssuer } from '../support/oidc.js';
import { startSite } from './site.js';

const PAGE = { headers: { accept: 'text/html' } };
const INFO = 30;

/** The reasons that the log, at its default level, gives for the request id on a page. */
function reasonsFor(app, { text }) {
  const id = /Request ID<\/dt><dd><code>(.*?)<\/code>/.exec(text)[1];
  return app.logs
    .filter((line) => line.request_id === id && line.level >= INFO && line.reason)
    .map(({ reason }) => reason);
}

test("an error page's request id finds the failure in the log, also across the redirects of a login", async () => {
  const { app } = await startSite({ OAUTH2_ALLOWED_EMAILS: 'ada@example.org' });
  const browser = app.agent();
  const open = (path) => browser.follow(app.url + path, undefined, PAGE);
  const refused = await open('/login?login_hint=ben');
  expect(reasonsFor(app, refused)).toEqual(['email_not_allowed']);
  expect(app.logs.find(({ reason }) => reason === 'email_not_allowed')).toHaveProperty('provider', 'corp');
  expect(reasonsFor(app, await open('/error?reason=state_expired'))).toEqual([]);
  expect(reasonsFor(app, await open('/login/nobody'))).toEqual(['unknown_provider']);
  await open('/login?login_hint=ada');
  expect(reasonsFor(app, await open('/forward?permission=root'))).toEqual(['forbidden']);
});

test("so does the request id of a client's refused user, failed login or unusable request", async () => {
  const grant_types = 'authorization_code,urn:ietf:params:oauth:grant-type:device_code';
  const clients = { wiki: { allowed_groups: 'keepers', grant_types } };
  const { app, wiki } = await startIssuer({ clients, settings: { OAUTH2_ALLOWED_GROUPS: 'ops' } });
  expect(reasonsFor(app, await wiki.authorize({ login_hint: 'ada' }))).toEqual(['forbidden']);
  expect(reasonsFor(app, await wiki.authorize({ login_hint: 'bob' }))).toEqual(['group_not_allowed']);
  expect(reasonsFor(app, await wiki.authorize({ client_id: 'nobody' }))).toEqual(['invalid_client']);

  const { user_code } = (await wiki.post('/device', {})).body;
  const { browser } = await app.login({ login_hint: 'ada' });
  expect(reasonsFor(app, await browser.send(`${app.url}/device?user_code=${user_code}`, PAGE))).toEqual(['forbidden']);
});

test('neither a link nor a cookie can put words in the place of the request id', async () => {
  const { app } = await startSite();
  const noted = Buffer.from('reason=access_denied&request_id=call+us').toString('base64url');
  const cookie = `passmint_login-failure=${noted}`;
  const { text, headers } = await app.send('/error?reason=access_denied&request_id=call-us', { headers: { cookie } });
  expect(text).toContain(`<code>${headers['x-request-id']}</code>`);
});
