import { verify } from 'node:crypto';
import { expect, test } from 'vitest';
import { MINUTE } from '../../src/base/time.js';
import { FORMAT, GCM, IDP, iso, metadataXml, OTHER_KEYS, SAML, samlLogins, startWithSaml, XMLENC } from './idp.js';

const EPPN = 'urn:oid:1.3.6.1.4.1.5923.1.1.1.6';
const MFA = 'https://refeds.org/profile/mfa';

test('a signature on the assertion or the response is enough, with or without encryption', async () => {
  const { login } = await startWithSaml();
  const kinds = ['assertion', 'response', 'both'].flatMap((signed) => [{ signed }, { signed, cipher: GCM }]);
  const withoutDeclaration = (xml) => xml.replace(` ${SAML}`, '');
  const inheriting = kinds.map((kind) => ({ ...kind, afterSigning: withoutDeclaration }));
  const oaep = { keyEncryptionAlgorithm: 'http://www.w3.org/2009/xmlenc11#rsa-oaep' };
  const transports = [
    oaep,
    { ...oaep, keyEncryptionDigest: 'sha256', keyEncryptionMgf: 'sha256' },
    { keyEncryptionDigest: 'sha256' },
  ].map((keyTransport) => ({ cipher: GCM, keyTransport }));
  const cbc = { signed: 'response', cipher: `${XMLENC}aes256-cbc` };
  for (const options of [...kinds, ...inheriting, ...transports, cbc, { now: 30_000 }]) {
    const { detail, claims } = await login(options);
    expect({ detail, claims }, JSON.stringify(options)).toMatchObject({
      claims: { sub: 'uni:ada-1', provider: 'uni', provider_user_id: 'ada-1' },
    });
  }
});

test('a response with 1,000 groups is accepted, also encrypted, and refused if one of them was changed', async () => {
  const { login } = await startWithSaml({ groups_filter: 'group-999' });
  const attributes = { isMemberOf: Array.from({ length: 1000 }, (_, index) => `group-${index}`) };
  expect((await login({ attributes })).claims.groups).toEqual(['uni:group-999']);
  const encrypted = { attributes, cipher: GCM, afterSigning: (xml) => xml.replace(` ${SAML}`, '') };
  expect((await login(encrypted)).claims.groups).toEqual(['uni:group-999']);
  expect((await login({ attributes, tamper: (xml) => xml.replace('group-1<', 'admins<') })).detail).toMatch(/changed/);
});

test('the request is signed with SHA-256 by the key in the metadata, and asks for nothing that is not set', async () => {
  const { app, begin, certificate } = await startWithSaml();
  const { start, xml, issuer, callback, parameters } = await begin();
  expect([issuer, callback]).toEqual([`${app.url}/saml/uni/metadata`, `${app.url}/callback/uni`]);
  expect(xml).not.toMatch(/ Format=|RequestedAuthnContext|ForceAuthn|IsPassive/);
  const [, signedPart] = /^https:\/\/idp.uni.test\/sso\?(.*)&Signature=/.exec(start.location);
  const signature = Buffer.from(parameters.get('Signature'), 'base64');
  const pem = await certificate();
  expect(verify('sha256', Buffer.from(signedPart), pem, signature)).toBe(true);
  expect((await begin({ query: { prompt: 'login' } })).xml).toContain('ForceAuthn="true"');
  expect((await begin({ query: { switch: '1' } })).xml).toContain('ForceAuthn="true"');

  const { headers, text } = await app.send('/saml/uni/metadata');
  expect(headers['content-type']).toMatch(/^application\/samlmetadata\+xml/);
  expect(text).toContain(`entityID="${issuer}"`);
  expect(text).toContain(`Location="${callback}"`);
  expect((await app.send('/saml/other/metadata')).status).toBe(404);

  await app.restart();
  expect(await certificate()).toBe(pem);
  expect(JSON.stringify(await app.service().db.selectFrom('meta').selectAll().execute())).not.toContain('PRIVATE KEY');
});

test("the operator's entity id, key, NameID format and context are used, and the context is required", async () => {
  const { login, begin, certificate } = await startWithSaml({
    entity_id: 'urn:example:passmint',
    private_key: OTHER_KEYS.privateKey,
    certificate: OTHER_KEYS.certificate.replaceAll('\n', '\\n'),
    name_id_format: 'persistent',
    authn_context: MFA,
  });
  const { xml, issuer } = await begin();
  expect(issuer).toBe('urn:example:passmint');
  expect(xml).toContain(`Format="${FORMAT.persistent}"`);
  expect(xml).toContain(`>${MFA}</saml:AuthnContextClassRef>`);
  expect((await certificate()).replace(/\s/g, '')).toBe(OTHER_KEYS.certificate.replace(/\s/g, ''));
  expect((await login({ context: MFA, cipher: GCM, attributes: { acr: 'x' } })).claims.acr).toBe(MFA);
  expect((await login()).detail).toMatch(/Password" as its AuthnContextClassRef/);
});

test('the default map reads attributes by URI or short name, and an email is unverified', async () => {
  const { app, login } = await startWithSaml({ group_permissions: 'ops:deploy' });
  const attributes = {
    'urn:oid:0.9.2342.19200300.100.1.3': ['ada@uni.test', 'a.lovelace@uni.test'],
    'urn:mace:dir:attribute-def:givenName': 'Ada',
    sn: 'Lovelace &amp; Co',
    isMemberOf: 'ops',
    'urn:oid:1.3.6.1.4.1.5923.1.1.1.7': ['urn:a', 'urn:b'],
    email_verified: 'true',
    name_id: 'admin',
    memberships: 'admins',
    acr: MFA,
  };
  const { claims } = await login({ attributes });
  expect(claims).toMatchObject({
    provider_user_id: 'ada-1',
    name: 'Ada Lovelace & Co',
    groups: ['uni:ops', 'uni:urn:a', 'uni:urn:b'],
    permissions: expect.arrayContaining(['deploy']),
  });
  expect(claims.email_verified).not.toBe(true);
  expect(claims.acr).toBeUndefined();

  await app.restart({ OAUTH2_PROVIDER_UNI_ALLOWED_DOMAINS: 'uni.test' });
  expect((await login({ attributes })).reason).toBe('email_not_verified');
  await app.restart({ OAUTH2_PROVIDER_UNI_TRUST_EMAIL: 'true' });
  expect((await login({ attributes, nameId: 'ada-2' })).claims).toMatchObject({
    email: 'ada@uni.test',
    email_verified: true,
  });
});

test('only a persistent NameID is the id by default, and a transient one never is', async () => {
  const { app, login } = await startWithSaml();
  for (const format of [FORMAT.transient, FORMAT.email, '']) {
    expect(await login({ format })).toMatchObject({
      reason: 'missing_user_id',
      detail: expect.stringContaining('name_id_format'),
    });
  }
  await app.restart({ OAUTH2_PROVIDER_UNI_ATTRIBUTE_MAP: 'name_id:user_id' });
  expect((await login({ format: FORMAT.transient })).reason).toBe('missing_user_id');
  expect((await login({ format: FORMAT.email, nameId: 'ada@uni.test' })).claims.provider_user_id).toBe('ada@uni.test');
});

test("scoped values outside the provider's domains are dropped, under any of their names", async () => {
  const { app, login } = await startWithSaml({ attribute_map: `${EPPN}:user_id,eduPersonScopedAffiliation:groups` });
  const as = (attributes) => login({ format: FORMAT.transient, attributes });
  const eduPersonScopedAffiliation = ['staff@UNI.test', 'staff@other.test', 'staff@sub.uni.test', 'staff'];
  expect((await as({ eduPersonPrincipalName: 'ada@uni.test', eduPersonScopedAffiliation })).claims).toMatchObject({
    provider_user_id: 'ada@uni.test',
    groups: ['uni:staff@UNI.test'],
  });
  for (const value of ['ada@other.test', 'ada@notuni.test', 'ada@other.test@uni.test', 'ada'])
    expect((await as({ [EPPN]: value })).reason, value).toBe('missing_user_id');

  const reasons = async (...values) => Promise.all(values.map(async (value) => (await as({ [EPPN]: value })).reason));
  const pattern = metadataXml({ scope: String.raw`<s:Scope regexp="true">[a-z]+\.uni\.test</s:Scope>` });
  await app.restart({ OAUTH2_PROVIDER_UNI_METADATA: pattern });
  expect(await reasons('a@cs.uni.test', 'a@cs.uni.test.evil')).toEqual([undefined, 'missing_user_id']);
  await app.restart({ OAUTH2_PROVIDER_UNI_ATTRIBUTE_SCOPES: 'other.test' });
  expect(await reasons('a@other.test', 'a@cs.uni.test')).toEqual([undefined, 'missing_user_id']);
});

test('SessionNotOnOrAfter ends the session and its tokens', async () => {
  const { app, login } = await startWithSaml();
  const { browser, token, claims } = await login({ sessionEnd: iso(10 * MINUTE) });
  expect(claims.exp - claims.iat).toBeLessThanOrEqual(600);
  app.advance(9 * MINUTE);
  expect((await browser.send(`${app.url}/token`)).status).toBe(200);
  app.advance(2 * MINUTE);
  expect((await browser.send(`${app.url}/token`)).status).toBe(401);
  expect(await app.verify(token)).toBe(401);
});

test('the dry run reads a sample as a login would', async () => {
  const { app } = await startWithSaml({ attribute_map: 'eduPersonPrincipalName:claim_eppn', allowed_groups: 'ops' });
  const explain = async (profile) => (await app.admin('POST', '/providers/uni/explain', { profile })).body;
  const sample = { name_id: 'ada-1', 'urn:oid:2.16.840.1.113730.3.1.241': ['Ada'], isMemberOf: ['ops'] };
  const admitted = await explain({ ...sample, [EPPN]: 'ada@uni.test' });
  expect(admitted.claims).toMatchObject({ sub: 'uni:ada-1', name: 'Ada', groups: ['uni:ops'], eppn: 'ada@uni.test' });
  expect(admitted.fields).toContainEqual({ field: 'user_id', from: 'name_id', value: 'ada-1' });
  expect((await explain({ ...sample, [EPPN]: 'ada@other.test' })).claims.eppn).toBeUndefined();
  expect((await explain({ ...sample, name_id_format: FORMAT.transient })).reason).toBe('missing_user_id');
  expect((await explain({ name_id: 'ada-1' })).reason).toBe('group_not_allowed');
});

test('a signed-in user connects a second SAML provider, which has its own key', async () => {
  const { app, login, certificate } = await startWithSaml();
  const metadata = metadataXml({ entityId: `${IDP}/lab` });
  await app.admin('PUT', '/providers/lab', { protocol: 'saml', metadata });
  const lab = samlLogins(app, 'lab');
  expect(await lab.certificate()).not.toBe(await certificate());

  const { browser, claims } = await login();
  const atLab = { issuer: `${IDP}/lab`, nameId: 'lab-7' };
  expect((await lab.login({ ...atLab, browser, path: '/connect/lab' })).answer.location).toBe(`${app.url}/account`);
  expect((await lab.login(atLab)).claims).toMatchObject({ uid: claims.uid, provider: 'lab' });
});
