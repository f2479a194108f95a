// Every sample of docs/extending.md, as it is printed there.
import { randomBytes } from 'node:crypto';
import { decodeJwt } from 'jose';
import { expect, test } from 'vitest';
import { call } from '../support/agent.js';
import { clientFor } from '../support/client.js';
import { freePort } from '../support/machine.js';
import { startPassmint, startProvider, startWithProvider } from '../support/passmint.js';
import { samplesOf } from './markdown.js';
import { createProject } from './project.js';

const [HOOKS, PRESET, RECEIVER, PLUGIN, TESTING, ...UNTESTED] = samplesOf('docs/extending.md', 'js');

const statusAt = (url, options) =>
  call(url, options).then(
    ({ status }) => status,
    () => 'not listening',
  );

test('no sample is left out', () => expect(UNTESTED).toEqual([]));

test('the hooks add a claim and refuse a former employee', async () => {
  const { app } = await startWithProvider(
    { OAUTH2_HOOKS_MODULE: createProject().save('hooks.mjs', HOOKS) },
    { mock: { users: [{ sub: 'ada' }, { sub: 'eve', employment: 'ended' }] } },
  );
  const { claims } = await app.login();
  expect(claims.home_folder).toBe(`/home/${claims.uid}`);
  expect((await app.login({ login_hint: 'eve' })).reason).toBe('login_refused');
});

test('the preset fetches groups with a second call', async () => {
  const provider = await startProvider({ users: [{ sub: 'ada', roles: ['ops'] }] });
  const app = await startPassmint({
    ...provider.env,
    OAUTH2_ISSUER: '',
    OAUTH2_HOOKS_MODULE: createProject().save('hooks.mjs', PRESET),
    OAUTH2_PRESET: 'acme',
    OAUTH2_SITE: provider.url,
  });
  expect((await app.login()).claims).toMatchObject({ provider: 'acme', groups: ['ops'] });
  expect(provider.requests.at(-1).url.pathname).toBe('/v2/userinfo');
});

test('the webhook receiver takes signed events and no others', async () => {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const secret = { OAUTH2_WEBHOOK_SECRET: `whsec_${randomBytes(32).toString('base64')}` };
  const receiver = createProject({ ports: { 4000: port } }).startScript(RECEIVER, secret);
  await expect.poll(() => statusAt(url, { json: { type: 'forged', data: {} } })).toBe(400);

  const { app } = await startWithProvider({ ...secret, OAUTH2_WEBHOOK_URL: url });
  await app.login();
  await receiver.waitFor(/^login\.succeeded ada$/m);
});

test('the plugin signs a user in', async () => {
  const [provider, port] = [await startProvider(), await freePort()];
  const base = `http://127.0.0.1:${port}`;
  createProject({ ports: { 5000: port } }).startScript(PLUGIN, { ...provider.env, OAUTH2_BASE_URL: base });
  await expect.poll(() => statusAt(`${base}/auth/readyz`)).toBe(200);
  expect((await clientFor(base).login()).claims.sub).toBe('ada');
});

test('the sample for passmint/testing prints a token and exits', async () => {
  const { exited, output } = createProject().startScript(TESTING);
  expect(await exited, output.stderr).toBe(0);
  expect(decodeJwt(output.stdout.trim())).toMatchObject({ sub: 'ada', groups: ['ops'] });
});
