import { expect, test } from 'vitest';
import { granted, outcome, personalKey, sharedKeyToken, startWithGrants } from '../support/grants.js';

const ADA = { sub: 'ada', name: 'Ada', groups: ['ops'], team: { id: 't', name: 'Core' } };
const start = () => startWithGrants({ OAUTH2_GROUP_PERMISSIONS: 'ops:deploy' }, { mock: { users: [ADA] } });

test('/me gives the same user for the session cookie, the JWT cookie and a Bearer token, until logout', async () => {
  const { app } = await start();
  const { browser, token, claims } = await app.login();
  const cookie = browser.jar.getCookieStringSync(`${app.url}/me`);
  const requests = [{ headers: { cookie } }, { headers: { cookie: `auth_token=${token}` } }, { bearer: token }];
  const ask = () => Promise.all(requests.map((request) => app.send('/me', request)));

  for (const { body } of await ask()) {
    expect(body).toMatchObject({
      ...{ id: claims.uid, username: 'ada', display_name: 'Ada', urls: {}, team: ADA.team },
      ...{ groups: ['ops'], permissions: ['search', 'retrieve', 'deploy'] },
      identities: [{ provider: 'oauth2', provider_user_id: 'ada' }],
    });
  }
  await browser.send(`${app.url}/logout`);
  expect((await ask()).map(outcome)).toEqual(['401 unauthenticated', '401 unauthenticated', '401 invalid_token']);
});

test("/me gives a personal key's own permissions, and the shared key nothing of the user with that name", async () => {
  const { app } = await start();
  const { claims } = await app.login();
  const me = async ({ token }) => (await app.send('/me', { bearer: token })).body;
  const { api_key } = await personalKey(app, 'ada', { permissions: ['search'] });

  expect(await me(await granted(app.post('/token', { api_key })))).toMatchObject({
    id: claims.uid,
    permissions: ['search'],
    groups: [],
  });
  expect(await me(await sharedKeyToken(app, 'ada'))).toEqual({
    ...{ id: null, username: 'ada', email: null, urls: {}, team: null, identities: [] },
    ...{ permissions: ['search', 'retrieve'], groups: [] },
  });
});
