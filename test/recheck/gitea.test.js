import { expect, test } from 'vitest';
import { needsPostgres } from '../support/databases.js';
import { needsGitea, startGitea } from '../support/gitea.js';
import { freePort } from '../support/machine.js';
import { baseEnv, startPassmint } from '../support/passmint.js';
import { eventually, HOUR, MINUTE } from './support.js';

needsGitea();
needsPostgres();

test('two replicas notice who has left a real Gitea, and end nothing when it stops', async () => {
  // A refresh token then works only once, so two replicas that used the same one would end the session.
  const gitea = await startGitea({ oauth2: { INVALIDATE_REFRESH_TOKENS: true } });
  const names = ['ada', 'kim', 'sam'];
  for (const name of names) await gitea.addUser(name);
  const team = await gitea.addTeam('lab', 'ops', names);
  const env = await baseEnv('postgres');
  const { issuer, client_id, client_secret } = await gitea.addClient(`${env.OAUTH2_BASE_URL}/auth/callback`);
  Object.assign(env, {
    OAUTH2_ISSUER: issuer,
    OAUTH2_CLIENT_ID: client_id,
    OAUTH2_CLIENT_SECRET: client_secret,
    OAUTH2_ALLOWED_GROUPS: 'lab:ops',
    OAUTH2_RECHECK: '5m',
    OAUTH2_RATE_LIMIT: '0',
    JWT_ALGORITHM: 'ES256',
  });
  const [one, two] = [await startPassmint(env), await startPassmint({ ...env, PORT: String(await freePort()) })];
  const replicas = [one, two];
  const logins = [];
  for (const name of names) logins.push(await one.login({ browser: await gitea.browserOf(one.agent(), name) }));
  const [ada, kim, sam] = logins;

  function advance(time) {
    for (const replica of replicas) replica.advance(time);
  }
  const onBoth = (ask) => Promise.all(replicas.map(async (replica) => (await ask(replica)).status));
  const forward = ({ token }) => onBoth((replica) => replica.send('/forward', { bearer: token }));
  const mint = ({ browser }) =>
    onBoth((replica) =>
      replica.send('/token', { headers: { cookie: browser.jar.getCookieStringSync(`${one.url}/`) } }),
    );

  for (let round = 0; round < 3; round++) {
    advance(5 * MINUTE);
    expect((await Promise.all(logins.map(mint))).flat()).toEqual(Array(6).fill(200));
  }

  await gitea.api('DELETE', `/teams/${team.id}/members/ada`);
  await gitea.blockUser('kim');
  advance(5 * MINUTE);
  await eventually(() => forward(ada)).toEqual([401, 401]);
  expect(await mint(kim)).toEqual([401, 401]);
  await eventually(() => forward(kim)).toEqual([401, 401]);
  expect(await mint(sam)).toEqual([200, 200]);

  await gitea.stop();
  advance(HOUR);
  expect([await mint(sam), await forward(sam)].flat()).toEqual(Array(4).fill(200));
  const ended = (await one.events('session.rechecked')).map(({ data }) => [data.user_id, data.reason]);
  expect(Object.fromEntries(ended)).toEqual({
    [ada.claims.uid]: 'group_not_allowed',
    [kim.claims.uid]: 'access_denied',
  });
  expect(ended).toHaveLength(2);
});
