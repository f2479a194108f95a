// Random interleavings of all that makes or ends a credential, held against a model. MODEL_SEEDS=1,2,3 tries others.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { onBothDatabases } from '../support/databases.js';
import { GRANT_SETTINGS } from '../support/grants.js';
import { callbackOf, oidcClient } from '../support/oidc.js';
import { startPassmint, startProvider } from '../support/passmint.js';
import { ACTIONS, PEOPLE } from './actions.js';
import { createModel } from './model.js';

const SEEDS = (process.env.MODEL_SEEDS ?? '1,2').split(',').map(Number);
const STEPS = 250;

/** What builds state comes up more often than what tears it down. */
const WEIGHTS = {
  login: 4,
  twoLoginsAtOnce: 2,
  connect: 4,
  disconnect: 3,
  approveDevice: 2,
  authorizeClient: 5,
  approveClientDevice: 3,
  refreshGrant: 2,
  finishSomething: 9,
};

const steps = fc.noBias(
  fc.record({
    action: fc.constantFrom(...Object.keys(ACTIONS).flatMap((name) => Array(WEIGHTS[name] ?? 1).fill(name))),
    browser: fc.nat(1),
    provider: fc.constantFrom('a', 'b'),
    person: fc.constantFrom(...PEOPLE),
    flip: fc.boolean(),
    choice: fc.nat(999),
  }),
);

async function startWorld(database) {
  const { OAUTH2_APP_REDIRECT_URIS, ...settings } = GRANT_SETTINGS;
  const app = await startPassmint({ ...settings, JWT_ALGORITHM: 'ES256', OAUTH2_RATE_LIMIT: '0' }, { database });
  const mocks = { a: await startProvider({ users: PEOPLE }), b: await startProvider({ users: PEOPLE }) };
  async function saveProvider(id, more) {
    const fields = { ...mocks[id].fields, namespace: 'none', username_field: 'username', ...more };
    expect((await app.admin('PUT', `/providers/${id}`, fields)).status).toBeLessThan(300);
  }
  await saveProvider('a', { admin_group: 'ops' });
  await saveProvider('b');
  const { secret } = (
    await app.admin('PUT', '/clients/wiki', {
      redirect_uris: callbackOf('wiki'),
      scopes: 'openid offline_access',
      grant_types: 'authorization_code,refresh_token,device_code',
    })
  ).body;
  const client = oidcClient(app, 'wiki', { secret });
  return { app, client, mocks, saveProvider, model: createModel(), unfinished: [], exclusive: false };
}

/** A credential works exactly as long as its reason lives. One that was seen to be dead is tried again only at the end. */
async function checkCredentials({ app, client, model }, all) {
  const accessStatus = async (access_token) => ((await client.isActive({ access_token })) ? 200 : 401);
  const gateStatus = async (gate) =>
    (await app.send('/forward', { headers: { cookie: `passmint_gate=${gate}` } })).status;
  for (const reason of model.reasons().filter(({ seenDead }) => all || !seenDead)) {
    const { alive, tokens, accessTokens = [], gate, replaced } = reason;
    const statuses = await Promise.all([
      ...tokens.map(app.verify),
      ...accessTokens.map(accessStatus),
      ...(gate && !(alive && replaced) ? [gateStatus(gate)] : []),
    ]);
    expect(statuses, `a credential of ${reason.user.username}`).toEqual(statuses.map(() => (alive ? 200 : 401)));
    reason.seenDead = !alive;
  }
}

onBothDatabases('no credential outlives its reason, and no name changes hands', (database) => {
  test.each(SEEDS)('with seed %d', async (seed) => {
    const world = await startWorld(database);
    const browsers = [world.app.agent(), world.app.agent()];
    const history = [];
    try {
      for (const step of fc.sample(steps, { seed, numRuns: STEPS })) {
        history.push(`${step.action} browser=${step.browser} ${step.provider} ${step.person.sub} flip=${step.flip}`);
        const pick = (items) => items[step.choice % items.length];
        await ACTIONS[step.action](world, { ...step, browser: browsers[step.browser], pick });
        await checkCredentials(world, false);
      }
      for (const finish of world.unfinished) await finish();
      await world.app.restart();
      await checkCredentials(world, true);
    } catch (error) {
      error.message += `\nAfter ${history.length} steps, the last of them:\n${history.slice(-15).join('\n')}`;
      throw error;
    }
    expect(world.model.sessions.length).toBeGreaterThan(STEPS / 10);
    expect(world.model.grants.length).toBeGreaterThan(STEPS / 50);
  });
});
