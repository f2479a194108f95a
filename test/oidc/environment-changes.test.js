// What the environment no longer defines must not come back to life with its id.
import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { LAB, PAGE, startSites } from '../sites/support.js';
import { onBothDatabases } from '../support/databases.js';
import { freePort } from '../support/machine.js';
import { startIssuer } from '../support/oidc.js';
import { startPassmint } from '../support/passmint.js';

const clients = {
  wiki: { consent: true, resources: 'api:read', grant_types: 'authorization_code,refresh_token,client_credentials' },
  other: {},
};
const resources = { api: { url: 'https://api.test', scopes: 'read' } };

/** Starts once with these settings changed, and then as before. */
async function startOnceWith(app, changes) {
  const before = Object.fromEntries(Object.keys(changes).map((name) => [name, app.env()[name]]));
  await app.restart(changes);
  await app.restart(before);
}

onBothDatabases('a client or a resource in the environment', (database) => {
  test('keeps its grants at a restart, and loses them for good when it is removed or turned off', async () => {
    const { app, wiki, other } = await startIssuer({ clients, resources, database });
    const unrelated = await other.signIn();
    const { browser } = unrelated;
    for (const [changes, isKept, asksAgain] of [
      [{}, true, false],
      [{ OIDC_CLIENT_WIKI_ENABLED: 'false' }, false, false],
      [{ OIDC_CLIENTS: 'other' }, false, true],
      [{ OIDC_RESOURCES: '' }, false, true],
    ]) {
      const [tokens, own] = [await wiki.signIn({ browser }), await wiki.token({ grant_type: 'client_credentials' })];
      await startOnceWith(app, changes);
      const working = [
        await wiki.isActive(tokens),
        await wiki.isActive(own),
        (await wiki.refresh(tokens)).status === 200,
      ];
      expect(working, JSON.stringify(changes)).toEqual([isKept, isKept, isKept]);
      const { error } = (await wiki.authorize({ browser, prompt: 'none' })).returned;
      expect(error).toBe(asksAgain ? 'consent_required' : undefined);
    }
    expect(await other.isActive(unrelated)).toBe(true);
  });
});

test("a removed client's grants still end if the database refuses the first attempt", async () => {
  const { app, wiki } = await startIssuer({ clients, resources });
  await wiki.signIn();
  const run = (text) => sql.raw(text).execute(app.service().db);
  const liveGrants = async () => (await app.admin('GET', '/grants')).body.items;
  await run(`create trigger refuse before update on meta when old.name = 'environment_clients'
    begin select raise(fail, 'refused'); end`);
  await app.restart({ OIDC_CLIENTS: 'other' });
  await expect.poll(() => app.logs.map(({ msg }) => msg)).toContain('ending grants failed');
  expect(await liveGrants()).toHaveLength(1);
  await run('drop trigger refuse');
  await expect.poll(liveGrants).toEqual([]);
});

test('the tokens that a replica issues for a client that another has dropped do not come back with it', async () => {
  const { app, wiki } = await startIssuer({ clients, resources });
  const old = await wiki.token({ grant_type: 'client_credentials' });
  const replica = await startPassmint({ ...app.env(), PORT: String(await freePort()), OIDC_CLIENTS: 'other' });
  await expect.poll(() => wiki.isActive(old)).toBe(false);
  const meanwhile = await wiki.token({ grant_type: 'client_credentials' });
  expect(await wiki.isActive(meanwhile)).toBe(true);

  await replica.restart({ OIDC_CLIENTS: 'wiki,other' });
  await expect.poll(() => wiki.isActive(meanwhile)).toBe(false);
  const { access_token: token } = await wiki.token({ grant_type: 'client_credentials' });
  expect((await replica.post('/oidc/introspect', { token })).body.active).toBe(true);
});

test('a site that is removed from the environment and added again gets none of its cookies back', async () => {
  const origin = LAB.replace('lab', 'shop');
  const { app, browse, check } = await startSites({ OAUTH2_SITES: 'shop', OAUTH2_SITE_SHOP_ORIGINS: origin });
  const browser = browse();
  expect((await browser.follow(`${origin}/`, undefined, PAGE)).status).toBe(200);
  const visit = async () =>
    (await check(origin, { headers: { cookie: browser.jar.getCookieStringSync(origin) } })).status;
  await app.restart();
  expect(await visit()).toBe(200);
  await startOnceWith(app, { OAUTH2_SITES: '' });
  expect(await visit()).toBe(401);
});
