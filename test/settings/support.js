import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { loadConfig } from '../../src/server/load-config.js';
import { tempFolder } from '../support/machine.js';

export const PROVIDER = {
  OAUTH2_ISSUER: 'https://idp.example.org',
  OAUTH2_CLIENT_ID: 'web',
  OAUTH2_CLIENT_SECRET: 'hush',
};

export function folderWith(files) {
  const cwd = tempFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), content);
  }
  return cwd;
}

/** The settings of this environment, in a folder with these files. */
export const configOf = (env, files = {}) => loadConfig({ env, cwd: folderWith(files), keyFiles: ['keys/jwt_key'] });

/** What is wrong with them, by name. */
export async function problemsOf(env, files) {
  const error = await configOf(env, files).catch((reason) => reason);
  expect(error.code).toBe('invalid_config');
  return error.fields;
}

/** The ways in which editors and shells save the same text. */
export const SAVED_AS = {
  'UTF-8': (text) => text,
  'UTF-8 with a byte-order mark': (text) => `\ufeff${text}`,
  'CRLF line ends': (text) => text.replaceAll('\n', '\r\n'),
  'CR line ends': (text) => text.replaceAll('\n', '\r'),
  'UTF-16 from PowerShell': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
  'UTF-16 with no mark': (text) => Buffer.from(text, 'utf16le'),
  'big-endian UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'indented lines with spaces after them': (text) => `\n${text.replace(/^.+$/gm, '\t $& \u00a0')}\n\n`,
};
