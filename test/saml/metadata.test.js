import { expect, test } from 'vitest';
import { HOUR } from '../../src/base/time.js';
import { startPassmint } from '../support/passmint.js';
import {
  DSIG,
  IDP,
  iso,
  KEYS,
  metadataXml,
  OTHER_KEYS,
  samlLogins,
  serveMetadata,
  sign,
  startWithSaml,
} from './idp.js';

const OTHER_IDP = 'https://other.test/saml';
const LOOPBACK_ALLOWED = { OAUTH2_ALLOW_PRIVATE_PROVIDERS: 'true', JWT_ALGORITHM: 'ES256' };
const listOf = (...entities) =>
  `<EntitiesDescriptor xmlns="urn:oasis:names:tc:SAML:2.0:metadata">${entities.join('')}</EntitiesDescriptor>`;

test('metadata is fetched at the first login and then daily, and the last good copy serves until it expires', async () => {
  const served = await serveMetadata();
  const { app, login, begin } = await startWithSaml({ metadata_url: served.url });
  expect((await app.send('/saml/uni/metadata')).status).toBe(200);
  expect(served.requests).toBe(0);
  await Promise.all([login(), login()]);
  expect(served.requests).toBe(1);

  served.xml = metadataXml({ keys: OTHER_KEYS, validUntil: iso(72 * HOUR) });
  app.advance(25 * HOUR);
  expect((await login({ now: 25 * HOUR })).detail).toMatch(/not signed by a key in the metadata/);
  expect(served.requests).toBe(2);

  served.xml = '<html>Down for maintenance</html>';
  app.advance(25 * HOUR);
  await app.restart();
  expect((await login({ now: 50 * HOUR, keys: OTHER_KEYS })).token).toBeDefined();
  expect(served.requests).toBe(3);

  app.advance(25 * HOUR);
  expect((await begin()).reason).toBe('provider_misconfigured');
  served.xml = metadataXml();
  expect((await login({ now: 75 * HOUR })).token).toBeDefined();
});

test('the address guard also stops the fetch for a provider that was stored while private addresses were allowed', async () => {
  const served = await serveMetadata();
  const app = await startPassmint(LOOPBACK_ALLOWED);
  expect((await app.admin('PUT', '/providers/uni', { protocol: 'saml', metadata_url: served.url })).status).toBe(201);
  await app.restart({ OAUTH2_ALLOW_PRIVATE_PROVIDERS: 'false' });
  served.requests = 0;
  expect((await samlLogins(app).begin()).reason).toBeDefined();
  await app.admin('POST', '/providers/uni/test');
  expect(served.requests).toBe(0);
});

test('test-connection names what is wrong with fetched metadata', async () => {
  const served = await serveMetadata(sign(metadataXml(), { keys: OTHER_KEYS }));
  const { app, login } = await startWithSaml({
    metadata_url: served.url,
    metadata_certificate: OTHER_KEYS.certificate,
  });
  const diagnose = async () => (await app.admin('POST', '/providers/uni/test')).body;
  expect(await diagnose()).toMatchObject({
    ok: true,
    endpoints: { issuer: IDP },
    callback_url: `${app.url}/callback/uni`,
    sp_metadata_url: `${app.url}/saml/uni/metadata`,
  });
  expect((await login()).token).toBeDefined();

  for (const [xml, detail] of [
    [metadataXml(), /is not signed/],
    [sign(metadataXml()), /not signed by metadata_certificate/],
    [served.xml.replace('/sso', '/evil'), /was changed/],
    [sign(metadataXml(), { keys: OTHER_KEYS, method: `${DSIG}rsa-sha1` }), /rsa-sha1/],
    [sign(metadataXml({ validUntil: iso(-HOUR) }), { keys: OTHER_KEYS }), /expired at/],
    [served.xml + ' '.repeat(1024 * 1024), /1 MiB/],
  ]) {
    served.xml = xml;
    expect(await diagnose()).toMatchObject({
      ok: false,
      checks: [{ check: 'metadata', status: 'failed', detail: expect.stringMatching(detail) }],
    });
  }
});

test('wrong fields are refused by name', async () => {
  const app = await startPassmint({ JWT_ALGORITHM: 'ES256' });
  const metadata = metadataXml();
  for (const [fields, name, problem] of [
    [{}, 'metadata_url', /is required/],
    [{ metadata, metadata_url: 'https://idp.uni.test/m' }, 'metadata', /Keep one/],
    [{ metadata_url: 'http://idp.uni.test/m' }, 'metadata_url', /plain HTTP/],
    [{ metadata_url: 'http://127.0.0.1:1/m' }, 'metadata_url', /private/],
    [{ metadata: 'idp.xml' }, 'metadata', /XML itself/],
    [{ metadata: listOf(metadata, metadataXml({ entityId: OTHER_IDP })) }, 'metadata', /aggregate/],
    [{ metadata: `<!DOCTYPE a>${metadata}` }, 'metadata', /DTD/],
    [{ metadata: '<!DOCTYPE html><html><title>Sign in</title></html>' }, 'metadata', /is a web page/],
    [{ metadata: '<a>'.repeat(50_000) }, 'metadata', /32 levels/],
    [{ metadata: metadata.replaceAll('IDPSSO', 'SPSSO') }, 'metadata', /no SAML 2.0 identity provider/],
    [{ metadata: metadata.replace('HTTP-Redirect', 'HTTP-POST') }, 'metadata', /HTTP-Redirect/],
    [{ metadata: metadata.replace('https://idp.uni.test/sso', 'javascript:1') }, 'metadata', /SingleSignOnService/],
    [{ metadata: metadata.replace('"signing"', '"encryption"') }, 'metadata', /no signing certificate/],
    [{ metadata, metadata_certificate: KEYS.certificate }, 'metadata', /is not signed/],
    [{ metadata, metadata_certificate: 'abc' }, 'metadata_certificate', /not a readable certificate/],
    [{ metadata, private_key: KEYS.privateKey }, 'certificate', /is required/],
    [{ metadata, private_key: KEYS.privateKey, certificate: OTHER_KEYS.certificate }, 'certificate', /of private_key/],
    [{ metadata, name_id_format: 'lasting' }, 'name_id_format', /persistent/],
    ...['client_id', 'client_secret', 'issuer', 'scope', 'preset'].map((oauth) => [
      { metadata, [oauth]: 'github' },
      oauth,
      /OAuth field/,
    ]),
    [{ metadata, protocol: null }, 'metadata', /Set protocol to saml/],
    [{ metadata, protocol: 'cas' }, 'protocol', /oauth2, saml/],
  ]) {
    const { status, body } = await app.admin('PUT', '/providers/uni', { protocol: 'saml', ...fields });
    expect.soft([status, body.fields?.[name]], `${name} ${problem}`).toEqual([400, expect.stringMatching(problem)]);
  }
  // An id that is also a preset's name selects no preset.
  const { body } = await app.admin('PUT', '/providers/okta', { protocol: 'saml', metadata: listOf(metadata) });
  expect(body).toMatchObject({ protocol: 'saml', sp_metadata_url: `${app.url}/saml/okta/metadata` });
  expect((await app.admin('PUT', '/providers/okta', body)).status).toBe(200);
});

test("identities belong to the provider's entity id, wherever its metadata comes from", async () => {
  const [served, moved] = [await serveMetadata(), await serveMetadata()];
  const app = await startPassmint(LOOPBACK_ALLOWED);
  const { login } = samlLogins(app);
  const save = (fields) => app.admin('PUT', '/providers/uni', { protocol: 'saml', ...fields });
  expect((await save({ metadata_url: served.url })).status).toBe(201);
  const { uid } = (await login()).claims;
  for (const source of [{ metadata: metadataXml() }, { metadata_url: moved.url }]) {
    expect((await save(source)).status).toBe(200);
    expect((await login()).claims.uid).toBe(uid);
  }

  served.xml = metadataXml({ entityId: OTHER_IDP });
  expect((await save({ metadata_url: served.url })).body.error).toBe('rebind_required');
  moved.xml = served.xml;
  await app.restart();
  expect((await login({ issuer: OTHER_IDP })).reason).toBe('provider_changed');
  expect((await app.admin('POST', '/providers/uni/rebind', { rebind: 'keep' })).body).toEqual({ changed: true });
  expect((await login({ issuer: OTHER_IDP })).claims.uid).toBe(uid);

  // An outage does not keep the operator from changing or removing the provider.
  served.status = 404;
  expect((await save({ metadata_url: `${served.url}/gone`, enabled: false })).status).toBe(200);
  expect((await app.admin('DELETE', '/providers/uni?force=true')).status).toBe(204);
  expect(JSON.stringify(await app.service().db.selectFrom('meta').select('name').execute())).not.toContain('saml');
});

test('only a SAML provider is stored with a field that release 0.1.0 refuses', async () => {
  const app = await startPassmint(LOOPBACK_ALLOWED);
  await app.admin('PUT', '/providers/uni', { protocol: 'saml', metadata: metadataXml() });
  const oauth = { protocol: 'oauth2', issuer: 'http://127.0.0.1:1', client_id: 'a', client_secret: 'b' };
  expect((await app.admin('PUT', '/providers/corp', oauth)).body.protocol).toBe('oauth2');
  const rows = await app.service().db.selectFrom('providers').select('fields').orderBy('id').execute();
  expect(rows.map(({ fields }) => Object.keys(JSON.parse(fields)).sort())).toEqual([
    ['client_id', 'issuer'],
    ['metadata', 'protocol'],
  ]);
});
