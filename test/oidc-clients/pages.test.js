// What users and admins see of grants, and the forms that end them.
import { expect, test } from 'vitest';
import { pkce, startIssuer } from '../support/oidc.js';

const OFFLINE = 'openid offline_access';

async function start() {
  const clients = { wiki: { label: 'Team Wiki', consent: true, scopes: OFFLINE }, chat: {} };
  const { app, ...sides } = await startIssuer({
    clients,
    settings: { OAUTH2_ADMIN_GROUP: 'ops', OAUTH2_RATE_LIMIT: '0' },
  });
  const send = (browser, path, form, headers) => browser.send(app.url + path, { form, headers });
  return { app, send, ...sides };
}

test("removing a client on the account page ends that user's grants to it, and their consent", async () => {
  const { app, send, wiki, chat } = await start();
  const { browser } = await app.login();
  expect((await send(browser, '/account')).text).not.toContain('Applications');
  const tokens = [await wiki.signIn({ scope: OFFLINE }), await chat.signIn(), await wiki.signIn({ login_hint: 'bob' })];
  expect((await send(browser, '/account')).text).toMatch(/Applications.*Team Wiki.*offline_access/s);
  expect((await send(browser, '/account', undefined, { 'accept-language': 'de' })).text).toContain('Anwendungen');

  const remove = (headers) => send(browser, '/account/clients/remove', { id: 'wiki' }, headers);
  expect((await remove({ origin: 'https://wiki.test', 'sec-fetch-site': 'cross-site' })).status).toBe(403);
  expect((await remove()).location).toContain('done=client_removed');
  expect(await Promise.all(tokens.map((one) => wiki.isActive(one)))).toEqual([false, true, true]);
  expect((await wiki.refresh(tokens[0])).error).toBe('invalid_grant');
  expect((await send(browser, '/account')).text).not.toContain('Team Wiki');
  expect((await remove()).status).toBe(404);
  expect((await wiki.authorize({ browser, ...pkce().challenge })).text).toContain('Allow Team Wiki?');
});

test("the console tries a user, pages through a client's grants and ends them, for admins only", async () => {
  const { app, send, chat } = await start();
  const { browser: ada } = await app.login();
  const first = await chat.signIn({ login_hint: 'bob' });
  const { browser: bob } = first;
  let last;
  for (let count = 0; count < 10; count++) last = await chat.signIn({ browser: bob });
  const at = '/console/clients/chat';

  expect((await send(ada, `${at}/explain`, { user: 'bob' })).text).toMatch(/bob gets in.*preferred_username/s);
  expect((await send(ada, `${at}/explain`, { user: 'nobody' })).text).toContain('is not known');
  const { text } = await send(ada, at);
  const next = (await send(ada, `${at}?${/cursor=[\w-]+/.exec(text)[0]}`)).text;
  expect([text, next].map((page) => page.includes(last.access.grant_id))).toEqual([false, true]);

  const changes = [
    [`${at}/grants/end`, { id: first.access.grant_id }, [false, true]],
    [`/console/users/${first.id.sub}/clients/remove`, { id: 'chat' }, [false, false]],
  ];
  for (const [path, form, active] of changes) {
    expect((await send(bob, path, form)).status).toBe(403);
    expect((await send(ada, path, form)).status).toBe(303);
    expect([await chat.isActive(first), await chat.isActive(last)]).toEqual(active);
  }
});
