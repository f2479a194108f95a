// The operator's messages: a JSON file for each language in OAUTH2_MESSAGES_DIR.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'lossless-json';
import { isObject } from '../../base/json.js';
import { suggest } from '../../base/values.js';
import type { Environment } from '../../config/environment.js';
import { ENCODING_PROBLEM, fileProblem, findFile, isMisdecoded, readTextFile } from '../../config/text-file.js';
import { builtIn, type Catalogue, placeholdersOf } from './catalogues.js';

const SETTING = 'OAUTH2_MESSAGES_DIR';
const LIMITS = { files: 200, fileBytes: 256 * 1024, messageLength: 1000 };

/** Catalogues by language. Mistakes go to `env.problems`, by file and key. */
export function readMessageFiles(env: Environment, setting: string | undefined): Map<string, Catalogue> {
  const catalogues = new Map<string, Catalogue>();
  if (!setting) return catalogues;
  const folder = findFile(env.cwd, setting);
  for (const name of listFiles(env, folder)) {
    const place = `${SETTING}, ${name}`;
    try {
      const language = languageOf(name);
      if (catalogues.has(language)) throw new Error(`is the second file for ${language}. Keep one of them.`);
      const messages = Object.entries(readObject(join(folder, name)));
      for (const [key, message] of messages) {
        const problem = problemWith(key, message);
        if (problem) env.problems[`${place}, ${JSON.stringify(key.slice(0, 100))}`] = problem;
      }
      catalogues.set(language, Object.fromEntries(messages) as Catalogue);
    } catch (error) {
      env.problems[place] = (error as NodeJS.ErrnoException).code ? fileProblem(name, error) : (error as Error).message;
    }
  }
  return catalogues;
}

function listFiles(env: Environment, folder: string): string[] {
  try {
    // A Kubernetes volume and macOS both add hidden entries.
    const names = readdirSync(folder).filter((name) => /^[^.].*\.json$/i.test(name));
    if (names.length === 0) env.warnings.push(`${SETTING} holds no file such as de.json, so it changes nothing.`);
    if (names.length <= LIMITS.files) return names.sort();
    env.problems[SETTING] = `must hold at most ${LIMITS.files} JSON files.`;
  } catch (error) {
    const isFile = (error as NodeJS.ErrnoException).code === 'ENOTDIR';
    env.problems[SETTING] = isFile ? `${folder} is a file. Name its folder.` : fileProblem(folder, error);
  }
  return [];
}

function languageOf(fileName: string): string {
  const tag = fileName.replace(/\.json$/i, '').replaceAll('_', '-');
  if (/^[a-z]{2,3}(-[a-z]{4})?(-[a-z]{2}|-\d{3})?$/i.test(tag)) return new Intl.Locale(tag).baseName;
  throw new Error('must be named after its language, such as nl.json or pt-BR.json.');
}

function readObject(path: string): Record<string, unknown> {
  if (statSync(path).size > LIMITS.fileBytes) throw new Error('is over the limit of 256 KiB.');
  const text = readTextFile(path);
  if (isMisdecoded(text)) throw new Error(ENCODING_PROBLEM);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    const position = /at position (\d+)/.exec((error as Error).message)?.[1];
    const where = position ? ` in line ${text.slice(0, Number(position)).split('\n').length}` : '';
    throw new Error(`is not valid JSON${where}. Use straight double quotes, and no comments or comma at the end.`);
  }
  if (!isObject(value)) throw new Error('must hold one object, such as {"chooser.title": "Welcome"}.');
  // JSON.parse keeps the last of two equal keys without a word.
  parse(text, null, {
    onDuplicateKey({ key }) {
      throw new Error(`has ${JSON.stringify(key)} twice. Keep one of them.`);
    },
  });
  return value;
}

function problemWith(key: string, message: unknown): string | undefined {
  const english = builtIn('en');
  if (isObject(message)) return 'must be text. Write each key in full, such as "chooser.title", without nesting.';
  if (!Object.hasOwn(english, key)) return `is not a known message.${suggest(key, Object.keys(english))}`;
  if (typeof message !== 'string' || !message.trim()) return 'must be text. Leave it out to keep the built-in message.';
  if (message.length > LIMITS.messageLength) return `must be at most ${LIMITS.messageLength} characters.`;
  const wanted = placeholdersOf(english[key] ?? '');
  if (placeholdersOf(message).join() === wanted.join()) return undefined;
  return wanted.length > 0
    ? `must have exactly these placeholders: ${wanted.map((name) => `{${name}}`).join(', ')}.`
    : 'must have no placeholder in braces.';
}
