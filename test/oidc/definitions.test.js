import { describe, expect, test } from 'vitest';
import { accessRefusal } from '../../src/clients/access-fields.js';
import { loadConfig } from '../../src/server/load-config.js';
import { call } from '../support/agent.js';
import { onBothDatabases } from '../support/databases.js';
import { tempFolder } from '../support/machine.js';
import { startPassmint } from '../support/passmint.js';

const SECRET = 'a-client-secret-for-tests-0123456789';
const REDIRECT = { redirect_uris: ['https://wiki.test/callback'] };
const WIKI = {
  OIDC_CLIENTS: 'wiki',
  OIDC_CLIENT_WIKI_SECRET: SECRET,
  OIDC_CLIENT_WIKI_REDIRECT_URIS: 'https://wiki.test/callback',
};
const API = { OIDC_RESOURCES: 'api', OIDC_RESOURCE_API_URL: 'https://api.test/v1' };

const load = (env) => loadConfig({ env, cwd: tempFolder(), keyFiles: [] });

describe('settings', () => {
  const renamed = (id) => ({
    OIDC_CLIENTS: id,
    [`OIDC_CLIENT_${id.toUpperCase()}_PUBLIC`]: 'true',
    [`OIDC_CLIENT_${id.toUpperCase()}_REDIRECT_URIS`]: 'https://wiki.test/callback',
  });

  test.each([
    ['a JWT_ISSUER equal to the new issuer', { JWT_ISSUER: 'http://localhost:5000/auth/oidc' }, 'JWT_ISSUER'],
    ['a client id equal to JWT_AUDIENCE', renamed('dserver'), 'OIDC_CLIENTS'],
    ['a client id among the device clients', { ...renamed('cli'), OAUTH2_DEVICE_CLIENTS: 'cli' }, 'OIDC_CLIENTS'],
    ['a client id with a colon', { OIDC_CLIENTS: 'site:wiki' }, 'OIDC_CLIENTS'],
    ['a base URL on plain HTTP', { ...WIKI, OAUTH2_BASE_URL: 'http://auth.test' }, 'OAUTH2_BASE_URL'],
    ['a short secret', { ...WIKI, OIDC_CLIENT_WIKI_SECRET: 'short' }, 'OIDC_CLIENT_WIKI_SECRET'],
    ['neither a secret nor public', { ...WIKI, OIDC_CLIENT_WIKI_SECRET: '' }, 'OIDC_CLIENT_WIKI_SECRET'],
    ['both a secret and public', { ...WIKI, OIDC_CLIENT_WIKI_PUBLIC: 'true' }, 'OIDC_CLIENT_WIKI_SECRET'],
    ['a misspelt rule', { ...WIKI, OIDC_CLIENT_WIKI_ALLOWED_GROUP: 'ops' }, 'OIDC_CLIENT_WIKI_ALLOWED_GROUP'],
    ['a resource named like JWT_AUDIENCE', { ...API, JWT_AUDIENCE: 'https://API.test/v1/' }, 'OIDC_RESOURCE_API_URL'],
    [
      'a resource under the issuer',
      { ...API, OIDC_RESOURCE_API_URL: 'http://localhost:5000/auth/oidc/userinfo' },
      'OIDC_RESOURCE_API_URL',
    ],
    ...['https://*.wiki.test/cb', 'https://wiki.test/cb#x', 'javascript:alert(1)', 'http://wiki.test/cb', '/cb'].map(
      (uri) => [
        `the redirect URI ${uri}`,
        { ...WIKI, OIDC_CLIENT_WIKI_REDIRECT_URIS: uri },
        'OIDC_CLIENT_WIKI_REDIRECT_URIS',
      ],
    ),
  ])('%s stops the start', async (_what, env, name) => {
    const error = await load(env).catch((failure) => failure);
    expect(Object.keys(error.fields)).toEqual([name]);
    expect(error.message).not.toContain(SECRET);
  });

  test("other software's OIDC variables are ignored, and a client that is not listed gets a warning", async () => {
    const foreign = { OIDC_CLIENT_ID: 'x', OIDC_CLIENT_SECRET: 'y', OIDC_ISSUER: 'z', OIDC_RESOURCE_SERVER_URL: 'u' };
    const { warnings } = await load({ ...WIKI, ...foreign, OIDC_CLIENT_LAB_REDIRECT_URIS: 'https://lab.test/cb' });
    expect(warnings).toEqual([expect.stringContaining('lab is not in OIDC_CLIENTS')]);
  });
});

test('each access field means any of its names, and all that are set must hold', () => {
  const rules = { allowed_groups: ['ops', 'dev'], allowed_teams: ['t1'] };
  expect(accessRefusal({}, {})).toBeUndefined();
  expect(accessRefusal(rules, { groups: ['dev'], team: { id: 't1' } })).toBeUndefined();
  expect(accessRefusal(rules, { groups: ['dev'], team: { id: 't2' } }).field).toBe('allowed_teams');
  expect(accessRefusal(rules, { groups: 'devops', team: { id: 't1' } }).field).toBe('allowed_groups');
});

onBothDatabases('the admin API', (database) => {
  test('has no routes and no key until the first client, whose secret is shown once', async () => {
    const app = await startPassmint({}, { database });
    expect((await app.send('/oidc/jwks')).status).toBe(404);
    expect(app.service().oidc.keys.all()).toEqual([]);

    const added = await app.admin('PUT', '/clients/wiki', REDIRECT);
    expect([added.status, added.body.secret.length]).toEqual([201, 43]);
    const { body: read } = await app.admin('GET', '/clients/wiki');
    const again = await app.admin('PUT', '/clients/wiki', read);
    expect([again.status, again.body]).toEqual([200, read]);
    expect((await app.admin('PUT', '/clients/wiki', added.body)).body).toEqual(read);
    expect((await app.admin('PATCH', '/clients/wiki', { secret: SECRET })).status).toBe(400);
    const stored = await app.service().db.selectFrom('definitions').selectAll().execute();
    expect(JSON.stringify([read, stored, await app.events('client.changed')])).not.toContain(added.body.secret);

    const { body: metadata } = await app.send('/oidc/.well-known/openid-configuration');
    expect(metadata.issuer).toBe(`${app.url}/oidc`);
    expect((await call(`${app.base}/.well-known/oauth-authorization-server/auth/oidc`)).body).toEqual(metadata);
    expect((await app.send('/oidc/jwks')).body.keys).toMatchObject([{ alg: 'RS256' }]);
  });

  test('changes what is stored, and leaves what the environment set', async () => {
    const app = await startPassmint({ ...WIKI, ...API }, { database });
    const fieldsOf = async (...call) => Object.keys((await app.admin(...call)).body.fields ?? {});
    for (const method of ['PUT', 'PATCH', 'DELETE'])
      expect((await app.admin(method, '/clients/wiki', REDIRECT)).body.error).toBe('read_only');
    expect(await fieldsOf('PUT', '/resources/twin', { url: 'HTTPS://API.test/v1/' })).toEqual(['url']);
    expect(await fieldsOf('PUT', '/clients/a:b', REDIRECT)).toEqual(['id']);
    const mistakes = { secret: SECRET, allowed_group: 'ops', allowed_teams: [] };
    expect((await fieldsOf('PUT', '/clients/lab', mistakes)).sort()).toEqual(Object.keys(mistakes).sort());

    await app.admin('PUT', '/clients/lab', { ...REDIRECT, allowed_groups: 'ops', token_ttl: '10m' });
    const { body } = await app.admin('PATCH', '/clients/lab', { allowed_groups: null, label: 'Lab' });
    expect(body).toMatchObject({ label: 'Lab', token_ttl: '10m', ...REDIRECT });
    expect(body).not.toHaveProperty('allowed_groups');
    expect((await app.admin('GET', '/clients')).body.items.map(({ id }) => id)).toEqual(['wiki', 'lab']);

    await app.restart({ JWT_AUDIENCE: 'lab' });
    expect((await app.admin('GET', '/clients/lab')).body).toMatchObject({
      enabled: false,
      problem: expect.stringContaining('JWT_AUDIENCE'),
    });
    expect((await app.admin('DELETE', '/clients/lab')).status).toBe(204);
    expect((await app.admin('GET', '/clients/lab')).status).toBe(404);
  });
});
