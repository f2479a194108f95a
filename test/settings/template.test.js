import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/machine.js';
import { configOf } from './support.js';

const TEMPLATE = readFileSync(join(ROOT, '.env.template'), 'utf8');

/** The variables that a container gets from the file. */
const variablesOf = (text) => Object.fromEntries([...text.matchAll(/^(\w+)=(.*)$/gm)].map((match) => match.slice(1)));

test('the template holds nothing that Compose, "docker run" and Passmint would read differently', () => {
  const lines = TEMPLATE.split('\n').filter((line) => line && !line.startsWith('#'));
  expect(lines).toContain('JWT_ISSUER=auto');
  expect(lines.filter((line) => !/^\w+=[^\s$#'"`\\]*$/.test(line))).toEqual([]);
});

test.each([
  ['http://localhost:5000', 'http://localhost:5000/auth'],
  ['https://example.org/sso/', 'https://example.org/sso/auth'],
  ['', 'http://localhost:5000/auth'],
])('with the base URL "%s" its issuer is %s, as a .env and as the variables of a container', async (url, issuer) => {
  const text = TEMPLATE.replace(/^(OAUTH2_BASE_URL=).*/m, `$1${url}`);
  for (const config of [await configOf({}, { '.env': text }), await configOf(variablesOf(text))]) {
    expect(config).toMatchObject({ jwt: { issuer }, publicUrl: issuer, shown: { JWT_ISSUER: issuer }, warnings: [] });
  }
});
