import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { PRESETS } from '../../src/providers/presets/index.js';
import { loadConfig } from '../../src/server/load-config.js';
import { tempFolder } from '../support/machine.js';
import { commandsFor } from './support.js';

test('show-config prints the settings in force, with the defaults and what the preset brings', async () => {
  const cli = commandsFor({
    OAUTH2_PRESET: 'github',
    OAUTH2_CLIENT_ID: 'id',
    OAUTH2_CLIENT_SECRET: 'hush',
    PORT: '8080',
  });
  expect(await cli.json('show-config')).toMatchObject({
    settings: { OAUTH2_BASE_URL: 'http://localhost:8080', JWT_ALGORITHM: 'RS256' },
    providers: [{ id: 'github', client_secret: '(set)', redirect_uri: 'http://localhost:8080/auth/callback' }],
  });
  const { stdout, stderr } = await cli.run('show-config');
  expect(stdout).toMatch(/^PORT +8080$.*^Provider github$.*^ {2}username_field +username$/ms);
  expect(stderr).toContain('Warning: Anyone with an account at GitHub can sign in.');
});

test('show-config prints clients, resources and sites without secrets, and warns of a doubtful list', async () => {
  const cli = commandsFor({
    OIDC_CLIENTS: 'wiki',
    OIDC_CLIENT_WIKI_SECRET: 'a-client-secret-that-is-long-enough-for-tests',
    OIDC_CLIENT_WIKI_REDIRECT_URIS: 'https://wiki.example.org/callback',
    OIDC_CLIENT_WIKI_ALLOWED_GROUPS: 'ops;dev',
    OIDC_RESOURCES: 'api',
    OIDC_RESOURCE_API_URL: 'https://api.example.org',
    OAUTH2_SITES: 'docs',
    OAUTH2_SITE_DOCS_ORIGINS: 'https://docs.example.org',
  });
  const { clients, resources, sites } = await cli.json('show-config');
  expect(clients).toMatchObject([{ id: 'wiki', secret: '(set)', enabled: true }]);
  expect([resources, sites]).toMatchObject([[{ id: 'api' }], [{ id: 'docs' }]]);
  const { stdout, stderr } = await cli.run('show-config');
  expect(stdout).toMatch(/^Client wiki$.*^Resource api$.*^Site docs$/ms);
  expect(stdout + JSON.stringify(clients)).not.toMatch(/long-enough|hash/);
  expect(stderr).toContain('Warning: OIDC_CLIENT_WIKI_ALLOWED_GROUPS takes ops;dev as one name.');
  expect(stderr.match(/as one name/g)).toHaveLength(1);
});

test('validate-config and serve report the same mistakes, all together', async () => {
  const cli = commandsFor({ PORT: 'http', JWT_ALGORITHM: 'HS256', OAUTH2_PRESET: 'github', OAUTH2_CLEINT_ID: 'id' });
  const report = await cli.fails('validate-config');
  expect(report.split('\n')).toEqual([
    'Warning: OAUTH2_CLEINT_ID is not a known setting and is ignored. Did you mean OAUTH2_CLIENT_ID?',
    ...['PORT', 'JWT_ALGORITHM', 'OAUTH2_CLIENT_ID', 'OAUTH2_CLIENT_SECRET'].map((name) =>
      expect.stringMatching(`^${name}: `),
    ),
    '',
  ]);
  expect(await cli.fails('serve')).toBe(report);

  const { code, stdout } = await cli.run('validate-config --json');
  expect([code, JSON.parse(stdout)]).toMatchObject([1, { valid: false, errors: { PORT: expect.any(String) } }]);
  expect(await commandsFor().json('validate-config')).toMatchObject({
    valid: true,
    warnings: [expect.stringContaining('No provider')],
  });
});

test('list-presets names them all, also those of a hooks module and while other settings are wrong', async () => {
  const cwd = tempFolder();
  writeFileSync(join(cwd, 'hooks.mjs'), "export const presets = { corp: { defaults: () => ({ label: 'Corp' }) } };");
  const presets = await commandsFor({ PORT: 'wrong', OAUTH2_HOOKS_MODULE: 'hooks.mjs' }, cwd).json('list-presets');
  expect(presets.map(({ name }) => name)).toEqual([...PRESETS.keys(), 'corp']);
});

test('what show-preset prints is a .env, and means the same with its comments turned on', async () => {
  const cli = commandsFor();
  const filled = (await cli.ok('show-preset ORCID')).replace(/=$/gm, '=filled');
  async function providerOf(text) {
    const cwd = tempFolder();
    writeFileSync(join(cwd, '.env'), text);
    const {
      given: _,
      attribute_map: __,
      ...provider
    } = (await loadConfig({ env: {}, cwd, keyFiles: [] })).providers[0];
    return provider;
  }
  expect(await providerOf(filled.replace(/^# (?=OAUTH2)/gm, ''))).toEqual(await providerOf(filled));
  expect(await cli.fails('show-preset gogle')).toContain('Did you mean google?');
});
