import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { z } from 'zod';
import { splitList } from '../base/lists.js';
import { type EnvFile, parseEnvFile, unquote } from './env-file.js';
import { expandReferences, seemsToRefer } from './references.js';
import { warningsAbout } from './suspicious-values.js';
import { decodeText, decodingProblem, fileProblem, findFile, isMisdecoded, readTextFile } from './text-file.js';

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

/** An id as it stands in a variable's name. */
export const idInName = (id: string): string => id.toUpperCase().replace(/\W/g, '_');

/** Kubernetes sets such a variable for each Service nearby, so one that is named "metrics" gives a METRICS_PORT. */
const isServiceLink = (name: string, value: string) => name.endsWith('_PORT') && /^(tcp|udp|sctp):\/\//.test(value);

/** A list that limits who gets in, and is no limit when it is unset. */
const isLimit = (name: string) =>
  /_(ALLOWED_(GROUPS|DOMAINS|EMAILS|TENANTS|PERMISSIONS|TEAMS|PROVIDERS)|GROUPS_FILTER)$/.test(name);

export function readEnvironment({ env = process.env, envFile, cwd = process.cwd() }: Source): Environment {
  const variables = readEnvFile(cwd, envFile);
  const { values, literal, problems, warnings } = variables;
  const quoted = new Set<string>();
  for (const [name, raw] of Object.entries(env)) {
    const value = raw?.trim() ?? '';
    const bare = unquote(value);
    if (bare) quoted.add(name);
    if (!(bare ?? value) || isServiceLink(name, value)) continue;
    values.set(name, bare ?? value);
    // The environment wins, also over a line of the file that could not be read.
    literal.delete(name);
    delete problems[name];
  }
  const known = new Set<string>();

  function plain(name: string): string | undefined {
    const value = values.get(name)?.trim() || undefined;
    const hasComment = value?.startsWith('# ') || /\s#\s/.test(env[name] ?? '');
    if (hasComment && !known.has(name)) {
      warnings.push(`${name} seems to include a comment, which counts as part of it. Put comments on their own lines.`);
    }
    known.add(name);
    if (quoted.delete(name)) {
      warnings.push(`${name} is wrapped in quotes, which were dropped. "docker run --env-file" passes them on.`);
    }
    return value;
  }

  function file(name: string, path: string): string | undefined {
    try {
      const bytes = readFileSync(findFile(cwd, path));
      const text = decodeText(bytes).trim();
      if (text && !isMisdecoded(text)) return text;
      problems[name] = `${path} ${text ? decodingProblem(bytes) : 'is empty. Put the value in it.'}`;
    } catch (error) {
      // What names no file may be the secret itself, given under the wrong name.
      problems[name] = fileProblem(existsSync(findFile(cwd, path)) ? path : 'The file that it names', error);
    }
    return undefined;
  }

  function expanded(name: string, value: string): string | undefined {
    const result = expandReferences(variables, name, value);
    if (result === value || !isLimit(name) || splitList(result).length > 0) return result || undefined;
    warnings.push(
      `${name} refers only to empty values, so it stays as it is and matches nothing. Leave it out for no limit.`,
    );
    return value;
  }

  function text(name: string, secret = false): string | undefined {
    const value = plain(name);
    const mayRefer = value && !literal.has(name);
    if (!secret) return mayRefer ? expanded(name, value) : value;
    // Secrets stay literal: a `$` in one is just a character.
    if (mayRefer && seemsToRefer(variables, value)) {
      warnings.push(
        `${name} seems to refer to another variable, but references are not expanded in secrets. Write the value itself.`,
      );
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
    warnings.push(...warningsAbout(name, input, result.data));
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
