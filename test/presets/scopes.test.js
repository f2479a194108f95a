// What a preset adds to its login for `recheck` and for group rules.
import { expect, test } from 'vitest';
import { needsOpenssl } from '../providers/support/certificates.js';
import { answer } from '../providers/support/stand-in.js';
import { STAND_INS as GENERAL } from '../providers/support/stand-ins.js';
import { LAB } from './support/research.js';
import { STAND_INS, startPreset } from './support/start.js';

needsOpenssl();

/** The login's parameters, at a provider whose discovery document, if it has one, lists these scopes. */
async function askedOf(preset, fields, scopes_supported) {
  const provider = (STAND_INS[preset] ?? GENERAL[preset])();
  provider.discovery &&= { ...provider.discovery, scopes_supported };
  const { app } = await startPreset(preset, fields, provider);
  return Object.fromEntries(new URL((await app.send(`/login/${preset}`)).location).searchParams);
}

test.each([
  ['github', { scope: 'read:user user:email offline_access' }],
  ['google', { scope: 'openid email profile', access_type: 'offline', prompt: 'consent' }],
  ['microsoft', { scope: 'openid profile email offline_access' }],
  ['twitter', { scope: 'users.read tweet.read users.email offline.access' }],
  ['atlassian', { scope: 'read:me offline_access', prompt: 'consent' }],
  ['dropbox', { scope: 'account_info.read', token_access_type: 'offline' }],
  ['reddit', { scope: 'identity', duration: 'permanent' }],
  ['salesforce', { scope: 'openid profile email refresh_token' }],
  ['globus', { scope: 'openid profile email', access_type: 'offline' }],
  ['nfdi', { scope: 'openid profile email eduperson_entitlement offline_access', prompt: 'consent' }],
])('with recheck, %s is asked for a refresh token in its own way', async (preset, expected) => {
  const asked = await askedOf(preset, { recheck: '15m' }, ['openid', 'offline_access']);
  expect(asked).toMatchObject(expected);
  expect(asked.prompt).toBe(expected.prompt);
});

test.each(['helmholtz', 'indigo_iam', 'cern'])('%s is not asked for a groups scope that it lists', async (preset) => {
  const { scope } = await askedOf(preset, { allowed_groups: LAB }, ['openid', 'groups']);
  expect(scope.split(' ')).not.toContain('groups');
});

test.each([
  ['nextcloud', { error: 'invalid_request' }],
  ['reddit', { message: 'Bad Request', error: 400 }],
])("%s's error for a dead refresh token ends the session, and its outage does not", async (preset, refusal) => {
  const { app, provider, login } = await startPreset(preset, { recheck: '15m' });
  const { tokens } = provider;
  provider.tokens = (grant) => ({ ...tokens?.(grant), refresh_token: 'since-revoked' });
  const { browser } = await login();
  provider.tokenError = () => answer(429, { message: 'Too Many Requests', error: 429 });
  app.advance(16 * 60_000);
  expect((await browser.send(`${app.url}/token`)).status).toBe(200);
  provider.tokenError = () => answer(400, refusal);
  app.advance(16 * 60_000);
  expect((await browser.send(`${app.url}/token`)).status).toBe(401);
  expect(await app.events('session.rechecked')).toMatchObject([{ data: { reason: 'access_denied' } }]);
});
