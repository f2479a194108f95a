// No user and no client can make the store or a replica's memory grow without end.

import { randomUUID } from 'node:crypto';
import { decodeJwt } from 'jose';
import { expect, test } from 'vitest';
import { HOUR, MINUTE } from '../../src/base/time.js';
import { onBothDatabases, rowsOf } from '../support/databases.js';
import { outcome } from '../support/grants.js';
import { callbackOf, formOf, oidcClient, startIssuer, startReceiver } from '../support/oidc.js';

/** More grants like the one behind these tokens, each with a `sid` of its own. */
async function copyGrant(app, { access }, count) {
  const row = (await rowsOf(app, 'oidc_grants')).find(({ id }) => id === access.grant_id);
  const copy = () => ({ ...row, id: randomUUID(), sid: randomUUID(), ends_at: row.ends_at + 1 });
  await app
    .service()
    .db.insertInto('oidc_grants')
    .values(Array.from({ length: count }, copy))
    .execute();
}

onBothDatabases("a user's grants", (database) => {
  test('are at most 1,000, and the idlest of the client with the most gives way', async () => {
    const { app, wiki, spa } = await startIssuer({ clients: { wiki: {}, spa: {} }, database });
    const oldest = await wiki.signIn();
    const { browser } = oldest;
    const [used, idle] = [await spa.signIn({ browser }), await spa.signIn({ browser })];
    await copyGrant(app, idle, 996);
    const abandoned = (await spa.authorize({ browser })).returned;
    app.advance(MINUTE / 2);
    await spa.refresh(used);
    const onItsWay = (await spa.authorize({ browser })).returned;
    expect([(await spa.redeem(abandoned.code)).status, await spa.isActive(idle)]).toEqual([400, true]);

    const newest = await wiki.signIn({ browser });
    expect((await spa.redeem(onItsWay.code)).status).toBe(200);
    expect(await Promise.all([oldest, used, idle, newest].map((one) => wiki.isActive(one)))).toEqual([
      true,
      true,
      false,
      true,
    ]);
    expect(await rowsOf(app, 'oidc_grants')).toHaveLength(1000);
  });

  test('stop being opened while 2,000 ended ones have tokens that have not expired', async () => {
    const { app, wiki } = await startIssuer({ database });
    for (let round = 0; round < 2; round++) {
      const tokens = await wiki.signIn();
      await copyGrant(app, tokens, 999);
      await tokens.browser.send(`${app.url}/logout`);
    }
    const refused = await wiki.authorize();
    expect([outcome(refused), (await wiki.signIn({ login_hint: 'bob' })).status]).toEqual(['429 rate_limited', 200]);
    app.advance(HOUR + MINUTE);
    expect((await wiki.signIn({ browser: refused.browser })).status).toBe(200);
  });
});

test('a deleted client is told of its grants, and one that hangs does not keep the others waiting', async () => {
  const [receiver, hanging] = [await startReceiver(), await startReceiver()];
  const held = [];
  hanging.respond = (response) => held.push(response);
  const settings = { OAUTH2_ALLOW_PRIVATE_PROVIDERS: 'true' };
  const { app } = await startIssuer({ clients: { wiki: {} }, settings });
  async function signInTo(id, { url }) {
    const fields = { redirect_uris: [callbackOf(id)], backchannel_logout_uri: url };
    return oidcClient(app, id, (await app.admin('PUT', `/clients/${id}`, fields)).body).signIn();
  }
  await copyGrant(app, await signInTo('slow', hanging), 120);
  const { id } = await signInTo('lab', receiver);

  for (const client of ['slow', 'lab']) await app.admin('DELETE', `/clients/${client}`);
  await expect.poll(() => receiver.requests, { timeout: 5000 }).toHaveLength(1);
  expect(decodeJwt(receiver.requests[0].logout_token)).toMatchObject({ aud: 'lab', sub: id.sub, sid: id.sid });
  expect(held.length).toBeLessThanOrEqual(25);
  hanging.respond = (response) => response.end();
  for (const response of held) response.end();
});

test("the queue does not keep a deleted user's id for a client that wants no logout", async () => {
  const { app, wiki } = await startIssuer();
  await app.admin('DELETE', `/users/${(await wiki.signIn()).id.sub}`);
  await expect.poll(() => rowsOf(app, 'oidc_logouts'), { timeout: 5000 }).toEqual([]);
});

test('a refusal is recorded once, however often its page is loaded', async () => {
  const { app, wiki } = await startIssuer({ clients: { wiki: { allowed_groups: 'nobody' } } });
  const { browser } = await app.login();
  const { location } = await browser.send(`${wiki.issuer}/authorize`, { form: wiki.parameters() });
  for (let count = 0; count < 3; count++) expect((await browser.send(location)).status).toBe(403);
  expect(await app.events('client.denied')).toHaveLength(1);
});

test('each parameter is taken up to its limit, and refused by name beyond it', async () => {
  const { app, wiki } = await startIssuer({ settings: { OAUTH2_RATE_LIMIT: '0' } });
  const { browser } = await app.login();
  const beyond = (name, limit) => `${name}: is over the limit of ${limit} characters.`;
  for (const [name, limit] of Object.entries({ state: 4096, scope: 2048, nonce: 2048, login_hint: 320, prompt: 100 })) {
    const ask = async (length) => (await wiki.authorize({ browser, [name]: 'x'.repeat(length) })).returned;
    expect(await ask(limit), name).toHaveProperty('code');
    expect((await ask(limit + 1)).error_description).toBe(beyond(name, limit));
  }
  for (const [name, limit] of Object.entries({ client_id: 2048, client_secret: 4096, code: 2048, grant_type: 2048 }))
    expect((await wiki.redeem('x', { [name]: 'x'.repeat(limit + 1) })).error_description).toBe(beyond(name, limit));

  const cutInHalf = `de ${'x'.repeat(96)}😀`;
  expect(formOf(await wiki.authorize({ browser, prompt: 'consent', ui_locales: cutInHalf })).fields).toHaveProperty(
    'request',
  );
  expect((await wiki.authorize({ ui_locales: cutInHalf })).returned).toHaveProperty('code');
});

test('making API keys on the account page counts for the rate limit', async () => {
  const { app } = await startIssuer({ settings: { OAUTH2_RATE_LIMIT: '3' } });
  const { browser } = await app.login();
  const make = async () => (await browser.send(`${app.url}/account/api-keys`, { form: { name: 'spare' } })).status;
  expect([await make(), await make(), await make()]).toEqual([200, 200, 429]);
});
