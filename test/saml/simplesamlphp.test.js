// A real identity provider, on another site than Passmint, in a real browser.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeJwt } from 'jose';
import { expect, test } from 'vitest';
import { useChromium } from '../support/chromium.js';
import { freePort, needs, needsProgram, tempFolder } from '../support/machine.js';
import { launch } from '../support/processes.js';
import { FORMAT, KEYS, startWithSaml } from './idp.js';

const WWW = '/usr/share/simplesamlphp/www';
needs(existsSync(WWW), 'SimpleSAMLphp, which .ci/run installs');
const php = needsProgram('php');
const newPage = useChromium();

const ADA = {
  uid: ['ada'],
  mail: ['ada@uni.test'],
  displayName: ['Ada Lovelace'],
  eduPersonPrincipalName: ['ada@uni.test'],
  isMemberOf: ['ops', 'staff'],
};

async function startSimpleSamlPhp() {
  const [folder, port] = [tempFolder(), await freePort()];
  const url = `http://127.0.0.1:${port}`;
  const write = (name, text) => writeFileSync(join(folder, name), text);
  const writePhp = (name, variable, value) => {
    write(`${name}.json`, JSON.stringify(value));
    write(`${name}.php`, `<?php $${variable} = json_decode(file_get_contents(__DIR__ . '/${name}.json'), true);`);
  };
  mkdirSync(join(folder, 'sessions'));
  write('idp.key', KEYS.privateKey);
  write('idp.crt', KEYS.certificate);
  write('sp.xml', '<EntitiesDescriptor xmlns="urn:oasis:names:tc:SAML:2.0:metadata"/>');
  writePhp('config', 'config', {
    ...Object.fromEntries(['certdir', 'loggingdir', 'datadir', 'tempdir', 'metadatadir'].map((name) => [name, folder])),
    baseurlpath: `${url}/`,
    attributenamemapdir: '/etc/simplesamlphp/attributemap/',
    secretsalt: 'a-salt-for-tests-only',
    timezone: 'UTC',
    'admin.checkforupdates': false,
    errorreporting: false,
    'logging.handler': 'errorlog',
    'enable.saml20-idp': true,
    'module.enable': { exampleauth: true, core: true, saml: true },
    'session.cookie.secure': false,
    'session.phpsession.savepath': join(folder, 'sessions'),
    'metadata.sources': [{ type: 'flatfile' }, { type: 'xml', file: join(folder, 'sp.xml') }],
  });
  writePhp('authsources', 'config', { people: { 0: 'exampleauth:UserPass', 'ada:analytical': ADA } });
  const configure = (settings) =>
    writePhp('saml20-idp-hosted', 'metadata', {
      'urn:example:uni': {
        host: '__DEFAULT__',
        privatekey: 'idp.key',
        certificate: 'idp.crt',
        auth: 'people',
        scope: ['uni.test'],
        'validate.authnrequest': true,
        'attributes.NameFormat': 'urn:oasis:names:tc:SAML:2.0:attrname-format:uri',
        authproc: {
          10: { class: 'saml:PersistentNameID', attribute: 'uid' },
          20: { class: 'core:AttributeMap', 0: 'name2oid' },
        },
        ...settings,
      },
    });
  configure({});
  const flags = ['-d', 'display_errors=0', '-d', 'opcache.enable=0', '-S', `127.0.0.1:${port}`, '-t', WWW];
  await launch(php, flags, { env: { SIMPLESAMLPHP_CONFIG_DIR: folder } }).waitFor(/started/);
  return { metadataUrl: `${url}/saml2/idp/metadata.php`, configure, register: (xml) => write('sp.xml', xml) };
}

test('SimpleSAMLphp signs a user in with a plain and with an encrypted assertion', async () => {
  const idp = await startSimpleSamlPhp();
  const port = await freePort();
  const { app } = await startWithSaml(
    { metadata_url: idp.metadataUrl, name_id_format: FORMAT.persistent, username_field: 'username', trust_email: true },
    { PORT: String(port), OAUTH2_BASE_URL: `http://localhost:${port}` },
  );
  idp.register((await app.send('/saml/uni/metadata')).text);
  expect((await app.admin('POST', '/providers/uni/test')).body.ok).toBe(true);

  const page = await newPage();
  const requests = [];
  page.on('request', (request) => requests.push(request));
  async function signIn(query) {
    await page.goto(`${app.url}/login?next=${app.url}/me${query}`);
    await page.fill('[name=username]', 'ada');
    await page.fill('[name=password]', 'analytical');
    await page.press('[name=password]', 'Enter');
    await page.waitForURL(`${app.url}/me`);
    const posted = requests.findLast((request) => request.postData()?.includes('SAMLResponse'));
    const cookie = (await page.context().cookies(app.base)).find(({ name }) => name === 'auth_token');
    return {
      claims: decodeJwt(cookie.value),
      response: atob(new URLSearchParams(posted.postData()).get('SAMLResponse')),
    };
  }

  const plain = await signIn('');
  expect(plain.response).toContain('<saml:Assertion');
  expect(plain.claims).toMatchObject({
    sub: 'uni:ada@uni.test',
    name: 'Ada Lovelace',
    email: 'ada@uni.test',
    groups: ['uni:ops', 'uni:staff'],
  });

  idp.configure({ 'assertion.encryption': true });
  // The browser still has its session at the identity provider, so only ForceAuthn brings the form back.
  const encrypted = await signIn('&prompt=login');
  expect(encrypted.response).toContain('<saml:EncryptedAssertion');
  expect(encrypted.response).not.toContain('Lovelace');
  expect(encrypted.claims).toMatchObject({ uid: plain.claims.uid, name: 'Ada Lovelace' });
  expect(encrypted.claims.sid).not.toBe(plain.claims.sid);
  expect(requests.filter((request) => request.url().includes('SAMLResponse'))).toEqual([]);
});
