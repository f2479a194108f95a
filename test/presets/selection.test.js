import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { defineProvider } from '../../src/providers/definition.js';
import { PRESETS } from '../../src/providers/presets/index.js';
import { loadConfig } from '../../src/server/load-config.js';
import { CLIENT } from '../providers/support/stand-in.js';
import { tempFolder } from '../support/machine.js';
import { providerEnv } from '../support/passmint.js';
import { NEEDED } from './support/start.js';

const CONTEXT = { presets: PRESETS, publicUrl: 'https://app.example.org/auth', dserver: false };
const site = 'https://own.example';
const BY_HAND = { site, authorization_url: '/authorize', token_url: '/token' };

const define = (id, fields, source = 'store') => defineProvider(id, { ...CLIENT, ...fields }, source, CONTEXT);

describe.each(['single', 'environment', 'store'])('a provider with the source %s', (source) => {
  test.each([
    ['slack', {}, 'slack'],
    ['gitea', { site }, 'gitea'],
    ['gitea', { issuer: site }, undefined],
    ['slack', BY_HAND, undefined],
    ['gitea', { issuer: site, preset: 'gitea' }, 'gitea'],
    ['gitlab', { site }, 'gitlab'],
    ['gitlab', { issuer: site }, source === 'single' ? undefined : 'gitlab'],
  ])('and the id %s, given %o, has the preset %s', async (id, fields, preset) => {
    expect((await define(id, fields, source)).preset).toBe(preset);
  });
});

test("a provider that only shares a preset's name keeps its scope and mapping", async () => {
  const { scope, map, username_field } = await define('corp', { issuer: site });
  expect(await define('gitea', { issuer: site })).toMatchObject({ map, username_field, label: 'gitea' });
  expect((await define('gitea', { issuer: site })).scope).toBe(scope);
});

test("a hooks module's preset replaces the one of the same name, and its id selects it beside an issuer", async () => {
  const cwd = tempFolder();
  writeFileSync(join(cwd, 'hooks.mjs'), "export const presets = { gitea: { defaults: () => ({ scope: 'own' }) } };");
  const env = {
    OAUTH2_HOOKS_MODULE: 'hooks.mjs',
    OAUTH2_PROVIDERS: 'gitea',
    ...providerEnv('gitea', { ...CLIENT, issuer: site }),
  };
  const { providers } = await loadConfig({ env, cwd, keyFiles: [] });
  expect(providers).toMatchObject([{ preset: 'gitea', scope: 'own' }]);
});

test.each(Object.entries(NEEDED))('%s names the field that it lacks', async (preset, fields) => {
  await expect(define(preset, {})).rejects.toMatchObject({
    fields: { [Object.keys(fields)[0]]: `is required by the ${preset} preset.` },
  });
});

test.each([...PRESETS.keys()])('%s says how to register, and keeps no real address at another site', async (preset) => {
  expect(PRESETS.get(preset).registration.steps).not.toHaveLength(0);
  const provider = await define(preset, { site });
  const addresses = Object.entries(provider).filter(([name, url]) => url && /^issuer$|_url$/.test(name));
  expect(new Set(addresses.map(([, url]) => new URL(url).origin))).toEqual(new Set([site]));
});
