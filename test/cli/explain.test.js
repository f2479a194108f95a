import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { providerEnv, startWithProvider } from '../support/passmint.js';
import { commandsFor } from './support.js';

// Nothing is asked of the provider, so none has to run.
const FIELDS = { issuer: 'http://127.0.0.1:1', client_id: 'id', client_secret: 'hush' };
const ENV = { OAUTH2_PROVIDERS: 'corp', ...providerEnv('corp', FIELDS), JWT_ALGORITHM: 'EdDSA' };

test('explain shows where each field came from, the nearest path for a miss, the rule and the claims', async () => {
  const cli = commandsFor({
    ...ENV,
    ...providerEnv('corp', { attribute_map: 'data.id:user_id,realm_access.role:groups,site:avatar_url' }),
  });
  const profile = '{"data": {"id": 9007199254740993}, "realm_access": {"roles": ["ops"]}, "site": "javascript:1"}';
  const text = await cli.ok('explain -', profile);

  expect(text).toMatch(/^user_id +data.id +"9007199254740993"$/m);
  expect(text).toMatch(/^groups +- +Nothing is at realm_access.role. Did you mean realm_access.roles\?$/m);
  expect(text).toMatch(/^avatar_url +site +"javascript:1" +Not used/m);
  expect(text).toMatch(/^Admitted at corp. Rule: new_user$.*^ {2}sub +corp:9007199254740993$/ms);
});

test('a profile that would be refused fails, with the rule and no claims', async () => {
  const cli = commandsFor({ ...ENV, ...providerEnv('corp', { allowed_domains: 'example.org' }) });
  const { code, stdout } = await cli.run(
    'explain - --json',
    '{"sub": "1", "email": "a@example.org", "email_verified": "false"}',
  );
  expect(code).toBe(1);
  expect(JSON.parse(stdout)).toEqual({
    provider: 'corp',
    admitted: false,
    rule: 'allowed_domains and allowed_emails',
    reason: 'email_not_verified',
    detail: expect.any(String),
    fields: expect.arrayContaining([expect.objectContaining({ field: 'email_verified', note: expect.any(String) })]),
  });
});

test('the claims are those of a real login, and explaining stores nothing', async () => {
  const { app, provider } = await startWithProvider(ENV);
  const cli = commandsFor(app.env(), app.cwd);
  writeFileSync(join(app.cwd, 'ada.json'), JSON.stringify(provider.users[0]));
  expect(await cli.fails('explain ada.json')).toContain('--provider');
  const explained = () => cli.json('explain ada.json --provider oauth2');

  expect((await explained()).rule).toBe('new_user');
  expect((await app.admin('GET', '/users')).body.items).toEqual([]);
  const { iat, nbf, exp, jti, sid, ...claims } = (await app.login({ provider: 'oauth2' })).claims;
  expect(await explained()).toMatchObject({ rule: 'known_identity', claims });
});

test('a profile is read as Windows saves it, in the code fence that it was copied with', async () => {
  const bytes = Buffer.from('\ufeff```json\r\n{\r\n  "sub": "1",\r\n  "name": "Zoë 山田"\r\n}\r\n```\r\n', 'utf16le');
  expect((await commandsFor(ENV).json('explain -', bytes)).claims.name).toBe('Zoë 山田');
});

test.each([
  ['a code page', Buffer.from('{\n"name": "Zoë"}', 'latin1'), /not valid UTF-8/],
  ['a trailing comma', '{\n  "sub": "1",\n}', /not valid JSON.*line 2 .*comma/],
  ['typographic quotes', '{“sub”: “1”}', /not valid JSON.*straight double quotes/],
  ['a comment', '{"site": "https://example.org",\n// the id\n"sub": "1"}', /line 2 has a comment/],
  ['a list', '[{"sub": "1"}]', /one JSON object/],
  ['nothing', '', /is empty/],
])('a profile with %s gets a message that names the cause', async (_case, input, message) => {
  expect(await commandsFor(ENV).fails('explain -', input)).toMatch(message);
});
