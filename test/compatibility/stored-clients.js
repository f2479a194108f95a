// The OpenID provider's part of a recorded store. Format 1 has none.
import { expect } from 'vitest';
import { MINUTE } from '../../src/base/time.js';
import { DEVICE_GRANT } from '../../src/clients/client.js';
import { callbackOf, oidcClient, oidcEnv, pkce } from '../support/oidc.js';

const LOCAL = { secret: null, redirect_uri: 'http://localhost/callback' };

/** The client that hears of logouts is in the environment, so that no store remembers a port. */
export const clientSettings = (backchannel_logout_uri) => ({
  ...oidcEnv({ chat: { backchannel_logout_uri } }),
  OIDC_REGISTRATION_REDIRECTS: 'loopback',
});

export async function fillClients({ app, as }) {
  await app.admin('PUT', '/resources/lab', { url: 'https://lab.test', scopes: 'read', dynamic_clients: true });
  await app.admin('PUT', '/clients/gone', {
    redirect_uris: callbackOf('gone'),
    backchannel_logout_uri: 'https://127.0.0.1/never-called',
  });
  await app.admin('DELETE', '/clients/gone');
  const grant_types = 'authorization_code,refresh_token,device_code';
  const { secret } = (
    await app.admin('PUT', '/clients/wiki', { redirect_uris: callbackOf('wiki'), consent: true, grant_types })
  ).body;
  const { client_id } = (await app.post('/oidc/register', { redirect_uris: [LOCAL.redirect_uri] })).body;
  const [wiki, chat, editor] = [
    oidcClient(app, 'wiki', { secret }),
    oidcClient(app, 'chat'),
    oidcClient(app, client_id, LOCAL),
  ];
  const tokensOf = ({ access_token, refresh_token }) => ({ access_token, refresh_token });

  const [{ browser }, leaving] = [await as('ada'), await as('ada')];
  const ended = tokensOf(await chat.signIn({ browser: leaving.browser }));
  await leaving.browser.send(`${app.url}/logout`);
  // It waits for consent.
  await editor.authorize({ browser, ...pkce().challenge });
  return {
    secret,
    client_id,
    ended,
    wiki: tokensOf(await wiki.signIn({ browser })),
    editor: tokensOf(await editor.signIn({ browser })),
    code: (await wiki.authorize({ browser })).returned.code,
    device_code: (await wiki.post('/device')).body.device_code,
  };
}

/** It moves the clock, to when the logout is tried again. */
export async function expectClients(app, held, receiver) {
  const wiki = oidcClient(app, 'wiki', { secret: held.secret });
  const editor = oidcClient(app, held.client_id, LOCAL);
  const active = await Promise.all([held.wiki, held.editor, held.ended].map((tokens) => wiki.isActive(tokens)));
  expect(active).toEqual([true, true, false]);
  for (const { access } of [
    await wiki.redeem(held.code),
    await wiki.refresh(held.wiki),
    await editor.refresh(held.editor),
  ])
    expect(access).toMatchObject({ username: 'ada' });

  app.advance(5 * MINUTE);
  expect((await wiki.token({ grant_type: DEVICE_GRANT, device_code: held.device_code })).error).toBe(
    'authorization_pending',
  );
  await expect.poll(() => receiver.requests).toMatchObject([{ logout_token: expect.any(String) }]);
}
