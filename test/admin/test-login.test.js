import { expect, test } from 'vitest';
import { MINUTE } from '../../src/base/time.js';
import { metadataXml, samlLogins } from '../saml/idp.js';
import { verified } from '../support/accounts.js';
import { onBothDatabases } from '../support/databases.js';
import { startPassmint, startProvider } from '../support/passmint.js';

const ADA = verified('ada', 'ada@example.org', { groups: ['staff'], shoe_size: 38 });

async function start(fields, database) {
  const provider = await startProvider({ users: [ADA] });
  const app = await startPassmint({ OAUTH2_ALLOW_PRIVATE_PROVIDERS: 'true' }, { database });
  await app.admin('PUT', '/providers/corp', { ...provider.fields, ...fields });
  const begin = async () => (await app.admin('POST', '/providers/corp/test-login')).body;
  const read = ({ id }) => app.admin('GET', `/providers/corp/test-login/${id}`);
  async function run(browser = app.agent()) {
    const link = await begin();
    const last = await browser.follow(link.url);
    return { link, last, browser, report: (await read(link)).body };
  }
  return { app, provider, begin, read, run };
}

onBothDatabases('a test sign-in', (database) => {
  test('reports the claims, their mapping and the rule, and leaves no user, session, token or event', async () => {
    const { app, provider, run } = await start({ enabled: false, attribute_map: 'shoe_size:claim_shoe' }, database);
    let issued;
    provider.tokenResponse = (body) => (issued = body);
    const { report, last, browser } = await run();
    expect(report).toMatchObject({
      finished: true,
      admitted: true,
      rule: 'new_user',
      received: ADA,
      claims: { username: 'corp:ada', shoe: 38, groups: ['corp:staff'] },
    });
    expect(report.fields).toContainEqual({ field: 'claim_shoe', from: 'shoe_size', value: 38 });
    for (const token of [issued.access_token, issued.id_token]) expect(JSON.stringify(report)).not.toContain(token);
    expect(last.text).toContain('The test is finished');
    expect(last.text).not.toContain(ADA.email);
    expect((await browser.send(`${app.url}/token`)).status).toBe(401);
    for (const list of ['users?', 'sessions?', 'identities?', 'audit?q=login', 'audit?q=user'])
      expect((await app.admin('GET', `/${list}`)).body.items, list).toEqual([]);
    expect(JSON.stringify(await app.service().db.selectFrom('test_logins').selectAll().execute())).not.toContain(
      ADA.email,
    );
  });
});

test.for([
  [{ allowed_groups: 'admins' }, { rule: 'allowed_groups', reason: 'group_not_allowed', received: ADA }],
  [{ require_approval: true }, { rule: 'require_approval', reason: 'approval_pending', received: ADA }],
  [{ attribute_map: 'nowhere:user_id' }, { rule: 'mapping', reason: 'missing_user_id', received: ADA }],
  [{ client_secret: 'wrong' }, { rule: 'provider', reason: 'provider_misconfigured' }],
  [{}, { rule: 'provider', reason: 'provider_unreachable' }, { faults: { discovery: 'reset' } }],
  [{}, { rule: 'provider', reason: 'access_denied' }, { refuse: 'access_denied' }],
])('with %j it reports a refusal (%#)', async ([fields, expected, behaviour]) => {
  const { app, provider, run } = await start(fields);
  Object.assign(provider, behaviour);
  expect((await run()).report).toMatchObject({ admitted: false, ...expected });
  expect((await app.admin('GET', '/users')).body.items).toEqual([]);
  expect(await app.events('login.')).toEqual([]);
});

test("it leaves a known user and the browser's session as they are", async () => {
  const { app, provider, run } = await start();
  const { browser, token } = await app.login();
  const before = (await app.admin('GET', '/users/corp:ada/export')).body;
  provider.users = [{ ...ADA, name: 'Changed', groups: [] }];
  expect((await run(browser)).report).toMatchObject({ rule: 'known_identity', claims: { name: 'Changed' } });
  expect((await app.admin('GET', '/users/corp:ada/export')).body).toEqual(before);
  expect(await app.verify(token)).toBe(200);
});

test('its link works once and not for long, and its report expires', async () => {
  const { app, begin, read, run } = await start();
  const [unused, { link }] = [await begin(), await run()];
  expect((await read(unused)).body).toEqual({ finished: false });
  for (const url of [link.url, `${app.url}/test-login?ticket=${unused.id}`])
    expect((await app.agent().send(url)).status).toBe(401);
  expect(JSON.stringify(app.logs)).not.toContain(new URL(link.url).searchParams.get('ticket'));
  app.advance(11 * MINUTE);
  expect((await app.agent().send(unused.url)).status).toBe(401);
  expect((await read(link)).status).toBe(404);
});

test('it works for a SAML provider', async () => {
  const app = await startPassmint();
  await app.admin('PUT', '/providers/uni', { protocol: 'saml', metadata: metadataXml() });
  const { id, url } = (await app.admin('POST', '/providers/uni/test-login')).body;
  const query = new URL(url).searchParams;
  const { token } = await samlLogins(app).login({ path: '/test-login', query, attributes: { mail: ADA.email } });
  expect(token).toBeUndefined();
  const { body } = await app.admin('GET', `/providers/uni/test-login/${id}`);
  expect(body).toMatchObject({ admitted: true, claims: { email: ADA.email } });
});
