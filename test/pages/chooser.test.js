import { expect, test } from 'vitest';
import { PRESETS } from '../../src/providers/presets/index.js';
import { oidcClient, oidcEnv } from '../support/oidc.js';
import { providerEnv } from '../support/passmint.js';
import { startSite } from './site.js';

const destinationOf = ({ text }) => /to continue to <strong>(.*?)<\/strong>/.exec(text)?.[1];
const markedIn = ({ text }) => /Continue with ([^<]*)<span class="badge last-used"/.exec(text)?.[1];

async function startWithChoice(settings) {
  const github = providerEnv('github', { preset: 'github', client_id: 'unused', client_secret: 'unused' });
  return startSite({ OAUTH2_PROVIDERS: 'github', ...github, ...settings });
}

test('the chooser names the client, site or allowed host, and never text from its URL', async () => {
  const { app } = await startWithChoice({
    ...oidcEnv({ wiki: { label: 'Team <Wiki>' } }),
    OAUTH2_ALLOWED_ORIGINS: 'https://app.test',
  });
  await app.admin('PUT', '/sites/lab', { label: 'Lab Notebook', origins: ['https://lab.test'] });
  const named = async (query) => destinationOf(await app.send(`/login?${new URLSearchParams(query)}`));
  const handoff = (next) => `${app.url}/handoff?${new URLSearchParams({ next, binding: 'x' })}`;

  expect(destinationOf(await oidcClient(app, 'wiki').authorize())).toBe('Team &lt;Wiki>');
  expect(await named({ next: 'https://lab.test/call-us' })).toBe('Lab Notebook');
  expect(await named({ next: handoff('https://lab.test/') })).toBe('Lab Notebook');
  expect(await named({ next: 'https://app.test/call-us' })).toBe('app.test');
  for (const query of [
    {},
    { next: '/auth/account' },
    { next: handoff('https://call-us.test/') },
    { client_request: 'call-us', client_id: 'wiki' },
  ])
    expect(await named(query)).toBeUndefined();
});

test('the chooser shows icons, and marks the provider of the last login that succeeded', async () => {
  const { app, provider } = await startWithChoice();
  for (let n = 1; n <= 8; n++)
    await app.admin('PUT', `/providers/p${n}`, { ...provider.fields, label: `Partner ${n}` });
  await app.admin('PUT', '/providers/secret', { ...provider.fields, hidden: true, allowed_groups: 'admins' });
  const browser = app.agent();
  const chooser = () => browser.send(`${app.url}/login`);
  expect((await chooser()).text).toContain(`<path d="${PRESETS.get('github').icon.path}"`);
  expect(markedIn(await chooser())).toBeUndefined();

  // It would otherwise be in the list of other providers.
  await browser.follow(`${app.url}/login/p8?login_hint=ben`);
  await browser.follow(`${app.url}/logout`);
  expect(markedIn(await chooser())).toBe('Partner 8');
  expect((await browser.follow(`${app.url}/login/secret?login_hint=ben`)).text).toContain('group_not_allowed');
  expect(markedIn(await chooser())).toBe('Partner 8');

  const claimed = await app.send('/login', { headers: { cookie: 'passmint_provider=secret' } });
  expect(claimed.text).not.toContain('secret');
});
