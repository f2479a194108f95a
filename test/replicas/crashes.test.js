import { setTimeout as sleep } from 'node:timers/promises';
import { decodeJwt } from 'jose';
import { expect, test } from 'vitest';
import { onBothDatabases } from '../support/databases.js';
import { appLogin, prepareCluster, showFigures } from '../support/replicas.js';

const KILLS = 20;
const CLIENTS = 4;
const ROUNDS_PER_CLIENT = 200;

function acknowledged({ status, text, body }) {
  expect(status, text).toBe(200);
  return body;
}

/** Signs up new users, refreshes each twice and logs every other one out. It notes only what was answered. */
async function work(node, sessions) {
  for (let round = 0; round < ROUNDS_PER_CLIENT; round++) {
    const { token, refresh_token } = acknowledged(await appLogin(node));
    const session = { token, refreshTokens: [refresh_token] };
    const logsOut = sessions.push(session) % 2 === 0;
    for (let refreshes = 0; refreshes < 2; refreshes++) {
      const answer = await node.post('/refresh', { refresh_token: session.refreshTokens.at(-1) });
      session.refreshTokens.push(acknowledged(answer).refresh_token);
    }
    if (!logsOut) continue;
    session.logout = 'sent';
    acknowledged(await node.send('/logout', { method: 'POST', bearer: token }));
    session.logout = 'acknowledged';
  }
}

const isCutOff = ({ code }) => ['ECONNREFUSED', 'ECONNRESET', 'EPIPE', 'UND_ERR_SOCKET'].includes(code);

onBothDatabases('kill -9 under load', (database) => {
  test(`${KILLS} times loses no acknowledged user, refresh or logout`, { timeout: 300_000 }, async () => {
    // A refresh whose answer was lost may be repeated within the grace period, which here has to span the whole test.
    const { provider, serve } = await prepareCluster(database, { OAUTH2_REFRESH_GRACE: '1h', LOG_LEVEL: 'info' });
    let users = 0;
    Object.defineProperty(provider, 'users', { get: () => [{ sub: `user-${++users}` }] });
    const sessions = [];
    const logouts = () => sessions.filter(({ logout }) => logout === 'acknowledged').length;

    for (let kill = 0; kill < KILLS; kill++) {
      const node = await serve();
      const before = logouts();
      const load = Promise.allSettled(Array.from({ length: CLIENTS }, () => work(node, sessions)));
      // So that every round has something of each kind to lose, however slow the machine is.
      await expect.poll(logouts, { interval: 5 }).toBeGreaterThan(before);
      await sleep(Math.random() * 200);
      await node.stop('SIGKILL');
      for (const { reason } of await load) if (reason && !isCutOff(reason)) throw reason;
    }

    const node = await serve();
    for (const { token, refreshTokens, logout } of sessions) {
      const { uid, username } = decodeJwt(token);
      expect((await node.admin('GET', `/users/${uid}`)).body).toMatchObject({
        username,
        identities: [{ provider: 'oauth2' }],
      });
      const statuses = [
        await node.verify(token),
        (await node.post('/refresh', { refresh_token: refreshTokens.at(-1) })).status,
      ];
      // A logout that was cut off may have happened or not, but never by half.
      const expected = logout === 'sent' ? statuses[0] : logout ? 401 : 200;
      expect(statuses).toEqual([expected, expected]);
    }

    const refreshes = sessions.reduce((sum, { refreshTokens }) => sum + refreshTokens.length - 1, 0);
    showFigures(`acknowledged on ${database}`, { users: sessions.length, refreshes, logouts: logouts() });
  });
});
