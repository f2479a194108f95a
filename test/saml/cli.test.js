import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { commandsFor } from '../cli/support.js';
import { tempFolder } from '../support/machine.js';
import { baseEnv, startProvider } from '../support/passmint.js';
import { servePassmint } from '../support/processes.js';
import { IDP, KEYS, metadataXml, serveMetadata, sign } from './idp.js';

test('init writes a SAML provider from signed metadata, and test-connection passes', async () => {
  const cwd = tempFolder();
  const { ok } = commandsFor({}, cwd);
  writeFileSync(join(cwd, 'idp.xml'), sign(metadataXml()));
  writeFileSync(join(cwd, 'idp.crt'), KEYS.certificate);
  const ownMetadata = /Give the identity provider the metadata at http:\S+\/auth\/saml\/oauth2\/metadata/;
  expect(await ok('init --metadata-file idp.xml --metadata-certificate-file idp.crt')).toMatch(ownMetadata);
  const report = await ok('test-connection');
  expect(report).toContain(IDP);
  expect(report).toMatch(ownMetadata);
});

test('init asks for the metadata when the answer for the provider is saml', async () => {
  const cwd = tempFolder();
  await commandsFor({}, cwd).ok('init', '\nsaml\nhttps://idp.uni.test/metadata\n');
  expect(readFileSync(join(cwd, '.env'), 'utf8')).toContain(
    'OAUTH2_PROTOCOL=saml\nOAUTH2_METADATA_URL=https://idp.uni.test/metadata\n',
  );
});

test('no SAML code is loaded until there is a SAML provider', async () => {
  const folder = tempFolder();
  const [hooks, register, loaded] = ['hooks.mjs', 'register.mjs', 'loaded.txt'].map((name) => join(folder, name));
  writeFileSync(
    hooks,
    `import { appendFileSync } from 'node:fs';
    export const load = (url, context, next) => (appendFileSync(${JSON.stringify(loaded)}, url + '\\n'), next(url, context));`,
  );
  writeFileSync(register, `import { register } from 'node:module'; register('./hooks.mjs', import.meta.url);`);
  // The command is a bundle, and only the source map of each of its files says which modules that holds.
  function modulesIn(url) {
    const map = /^file:.*\.js$/.test(url) && new URL(`${url}.map`);
    return map && existsSync(map) ? [url, ...JSON.parse(readFileSync(map, 'utf8')).sources] : url;
  }
  const modules = () => readFileSync(loaded, 'utf8').split('\n').flatMap(modulesIn).join('\n');
  const samlModules = () => modules().match(/\/providers\/saml\/|node_modules\/.*(saml|xml)/g);

  const provider = await startProvider();
  const env = { ...(await baseEnv()), ...provider.env, OAUTH2_ALLOW_PRIVATE_PROVIDERS: 'true' };
  const app = await servePassmint({ ...env, NODE_OPTIONS: `--import ${register}` });
  const { claims } = await app.login();
  expect((await app.send(`/saml/${claims.provider}/metadata`)).status).toBe(404);
  expect((await app.admin('POST', `/providers/${claims.provider}/test`)).status).toBe(200);
  expect(samlModules()).toBeNull();

  await app.admin('PUT', '/providers/uni', { protocol: 'saml', metadata_url: (await serveMetadata()).url });
  expect(samlModules()).toContain('/providers/saml/');
});
