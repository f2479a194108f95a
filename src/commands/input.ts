// What commands read from flags, files and standard input.

import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { type Command, Option } from 'commander';
import type { z } from 'zod';
import { describeError, fieldError } from '../base/errors.js';
import { isObject, type Json, parseJson } from '../base/json.js';
import { type FieldSpec, flag, problemsOf } from '../base/values.js';
import { warningsAbout } from '../config/suspicious-values.js';
import { decodeText, decodingProblem, fileProblem, isMisdecoded } from '../config/text-file.js';
import { FIELDS } from '../providers/fields.js';
import { warn } from './output.js';

export const flagOf = (field: string): string => `--${field.replaceAll('_', '-')}`;

/** The name under which commander hands over a field's flag. */
export const optionOf = (field: string): string => new Option(flagOf(field)).attributeName();

const nameOf = (path: string) => (path === '-' ? 'Standard input' : path);

/** `-` is standard input. */
export async function readText(path: string, name = nameOf(path)): Promise<string> {
  const bytes = await (path === '-' ? buffer(process.stdin) : readFile(path)).catch((error) => {
    throw new Error(fileProblem(name, error));
  });
  const text = decodeText(bytes).trim();
  if (isMisdecoded(text)) throw new Error(`${name} ${decodingProblem(bytes)}`);
  if (!text) throw new Error(`${name} is empty.`);
  return text;
}

/** What JSON that was copied from a page or typed by hand tends to hold. Each is looked for outside its strings. */
const JSON_SLIPS: [RegExp, string][] = [
  [/[“”‘’']/, 'needs straight double quotes'],
  [/\/[/*]|#/, 'has a comment'],
  [/,\s*[}\]]/, 'has a comma after the last item'],
  [/\b(True|False|None)\b/, 'needs true, false or null in lower case'],
  [/[^\S \t\n]/, 'has a no-break space or the like'],
];

function slipIn(text: string): string {
  const bare = text.replace(/"(?:[^"\\\n]|\\.)*"/g, '""');
  for (const [pattern, slip] of JSON_SLIPS) {
    const at = bare.search(pattern);
    if (at >= 0) return `: line ${bare.slice(0, at).split('\n').length} ${slip}`;
  }
  return '';
}

export async function readObject(path: string): Promise<Json> {
  // A code fence comes along when JSON is copied from documentation.
  const text = (await readText(path)).replace(/^```\w*(\n.*)```$/s, '$1');
  let value: unknown;
  try {
    value = parseJson(text);
  } catch (error) {
    throw new Error(`${nameOf(path)} ${describeError(error)}${slipIn(text)}.`);
  }
  if (!isObject(value)) throw new Error(`${nameOf(path)} must hold one JSON object, in braces.`);
  return value;
}

/** Holds flags to the schema that the admin API holds a body to. */
export function parseFlags<Schema extends z.ZodType>(schema: Schema, input: Json): z.output<Schema> {
  const result = schema.safeParse(Object.fromEntries(Object.entries(input).filter(([, value]) => value !== undefined)));
  if (!result.success) throw fieldError('invalid_request', problemsOf(result.error));
  for (const [name, typed] of Object.entries(input)) {
    if (typeof typed === 'string') warn(warningsAbout(flagOf(name), typed, (result.data as Json)[name]));
  }
  return result.data;
}

type FieldTable = Record<string, FieldSpec>;

/** A flag for each field, by default of a provider. */
export function withFieldOptions(command: Command, table: FieldTable = FIELDS): Command {
  command.optionsGroup('Fields:');
  for (const [name, { schema, meaning, secret, multiline }] of Object.entries(table)) {
    command.option(`${flagOf(name)} ${schema === flag ? '[true|false]' : '<value>'}`, meaning.replaceAll('`', ''));
    if (!secret && !multiline) continue;
    const advice = secret ? ' This is safer, since other users can see flags with ps.' : '';
    command.option(
      `${flagOf(name)}-file <path>`,
      `Reads the value from a file, or from standard input with -.${advice}`,
    );
  }
  return command.optionsGroup('Options:');
}

export async function fieldsFrom(options: Json, table: FieldTable = FIELDS): Promise<Record<string, string>> {
  const fields: Record<string, string> = {};
  for (const [name, { schema }] of Object.entries(table)) {
    const [typed, path] = [options[optionOf(name)], options[optionOf(`${name}_file`)]];
    if (typed !== undefined && path) throw new Error(`Give ${flagOf(name)} or ${flagOf(name)}-file, not both.`);
    if (typed !== undefined) fields[name] = String(typed);
    if (typeof typed === 'string') warn(warningsAbout(flagOf(name), typed, schema.safeParse(typed).data));
    // The path is not repeated, as it may be the secret itself, given to the wrong flag.
    if (typeof path === 'string') fields[name] = await readText(path, `The file for ${flagOf(name)}`);
  }
  return fields;
}
