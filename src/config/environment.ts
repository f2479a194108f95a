import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { z } from 'zod';
import { type EnvFile, parseEnvFile, unquote } from './env-file.js';
import { decodeText, decodingProblem, fileProblem, isMisdecoded, readTextFile } from './text-file.js';

export interface Source {
  /** Default: the process's environment. */
  env?: Record<string, string | undefined>;
  /** Default: `.env` in `cwd`, if it exists. */
  envFile?: string;
  /** Relative paths start here. Default: the working folder. */
  cwd?: string;
  /** Where a signing key is looked for when none is set. Default: `/app/jwt/jwt_key`, then `keys/jwt_key`. */
  keyFiles?: string[];
}

/** Hands out settings one by one, and collects what is wrong with them so that all is reported together. */
export interface Environment {
  cwd: string;
  problems: Record<string, string>;
  warnings: string[];
  /** Every name that was asked for. */
  known: Set<string>;
  /** Every name that has a value. */
  names: string[];
  text(name: string, secret?: boolean): string | undefined;
  parse<Schema extends z.ZodType>(name: string, schema: Schema, text: string | undefined): z.output<Schema> | undefined;
  file(name: string, path: string): string | undefined;
}

const REFERENCE = /\$\{(\w+)\}(\/?)/g;

export function readEnvironment({ env = process.env, envFile, cwd = process.cwd() }: Source): Environment {
  const { values, literal, problems, warnings } = readEnvFile(cwd, envFile);
  const quoted = new Set<string>();
  for (const [name, raw] of Object.entries(env)) {
    const value = raw?.trim() ?? '';
    const bare = unquote(value);
    if (bare) quoted.add(name);
    if (!(bare ?? value)) continue;
    values.set(name, bare ?? value);
    // The environment wins, also over a line of the file that could not be read.
    literal.delete(name);
    delete problems[name];
  }
  const known = new Set<string>();

  function plain(name: string): string | undefined {
    known.add(name);
    if (quoted.delete(name)) {
      warnings.push(`${name} is wrapped in quotes, which were dropped. "docker run --env-file" passes them on.`);
    }
    return values.get(name)?.trim() || undefined;
  }

  function file(name: string, path: string): string | undefined {
    try {
      const bytes = readFileSync(resolve(cwd, path));
      const text = decodeText(bytes).trim();
      if (text && !isMisdecoded(text)) return text;
      problems[name] = `${path} ${text ? decodingProblem(bytes) : 'is empty. Put the value in it.'}`;
    } catch (error) {
      // What names no file may be the secret itself, given under the wrong name.
      problems[name] = fileProblem(existsSync(resolve(cwd, path)) ? path : 'The file that it names', error);
    }
    return undefined;
  }

  const expand = (name: string, value: string) =>
    value.replace(REFERENCE, (whole, other, slash) => {
      const found = values.get(other)?.trim();
      if (!found) warnings.push(`${name} refers to ${other}, which is not set, so the reference stays as it is.`);
      // A URL may have been typed with a slash at its end.
      return found ? (slash ? found.replace(/\/?$/, '/') : found) : whole;
    });

  function text(name: string, secret = false): string | undefined {
    const value = plain(name);
    if (!secret) return value && !literal.has(name) ? expand(name, value) : value;
    // Secrets stay literal: a `$` in one is just a character.
    if (!literal.has(name) && [...(value ?? '').matchAll(REFERENCE)].some(([, other = '']) => values.has(other))) {
      warnings.push(`${name} seems to refer to another variable, but a secret is taken as it stands. Write it out.`);
    }
    const path = plain(`${name}_FILE`);
    if (value && path) problems[name] = `is set together with ${name}_FILE. Keep one of them.`;
    return path ? file(`${name}_FILE`, path) : value;
  }

  function parse<Schema extends z.ZodType>(name: string, schema: Schema, input: string | undefined) {
    if (input === undefined) return undefined;
    const result = schema.safeParse(input);
    const source = values.get(`${name}_FILE`) && known.has(`${name}_FILE`) ? `${name}_FILE` : name;
    if (!result.success) problems[source] = result.error.issues[0]?.message ?? 'is not valid.';
    return result.data;
  }

  const names = [...values].filter(([, value]) => value.trim()).map(([name]) => name);
  return { cwd, problems, warnings, known, names, text, parse, file };
}

function readEnvFile(cwd: string, named: string | undefined): EnvFile {
  const path = resolve(cwd, named ?? '.env');
  const empty = { values: new Map(), literal: new Set<string>(), problems: {}, warnings: [] };
  if (!named && !existsSync(path)) return empty;
  try {
    return parseEnvFile(readTextFile(path), named ?? '.env');
  } catch (error) {
    return { ...empty, problems: { '--env-file': fileProblem(path, error) } };
  }
}
