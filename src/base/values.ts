// Parsers for single values. Each takes the text that people type as well as the value's own JSON type.
import { closest, distance } from 'fastest-levenshtein';
import { z } from 'zod';
import { parseDuration } from './durations.js';
import { readList, splitList } from './lists.js';
import { DAY, SECOND } from './time.js';

/** A field of a provider, client, resource or site. Its variable, flag, form control and docs all come from this. */
export interface FieldSpec {
  schema: z.ZodType;
  meaning: string;
  /** Never shown, and also read from the file that `<NAME>_FILE` names. */
  secret?: true;
  /** Text of many lines. Like a secret, it is also read from a file. */
  multiline?: true;
}

const fromText = <Schema extends z.ZodType>(convert: (text: string) => unknown, schema: Schema) =>
  z.preprocess((value) => (typeof value === 'string' ? convert(value.trim()) : value), schema);

export const text = (max = 255) =>
  z
    .string('must be text.')
    .trim()
    .min(1, 'must not be empty.')
    .max(max, `must be at most ${max} characters.`)
    .regex(/^[^\p{Cc}\p{Cs}]*$/u, 'must be one line, without control characters.');

const TRUTHS = new Map([
  ...['true', 'yes', 'y', 't', 'on', 'enable', 'enabled', '1'].map((word) => [word, true] as const),
  ...['false', 'no', 'n', 'f', 'off', 'disable', 'disabled', '0'].map((word) => [word, false] as const),
]);

export const flag = fromText((word) => TRUTHS.get(word.toLowerCase()) ?? word, z.boolean('must be true or false.'));

export const isOff = (word: unknown): boolean => /^(off|none|no|false|disabled?)$/i.test(String(word));

export function oneOf<const Word extends string>(words: readonly Word[], aliases: Record<string, Word> = {}) {
  const spellings = new Map([...words.map((word) => [word.toLowerCase(), word] as const), ...Object.entries(aliases)]);
  return fromText(
    (word) => spellings.get(word.toLowerCase()) ?? word,
    z.enum(words, `must be one of: ${words.join(', ')}.`),
  );
}

export function number(min: number, max: number, whole = false) {
  const problem = `must be a ${whole ? 'whole ' : ''}number from ${min} to ${max}, with no separator but a decimal point.`;
  const schema = z.number(problem).min(min, problem).max(max, problem);
  return fromText((word) => (/^\+?\d*\.?\d+$/.test(word) ? Number(word) : word), whole ? schema.int(problem) : schema);
}

/** Gives milliseconds. */
export function duration(min: 0 | typeof SECOND = SECOND, maxDays = 3650) {
  const problem = `must be a duration such as 90s, 10m, 1h30m or 30d, from ${min / SECOND}s to ${maxDays}d.`;
  return z.union([z.string(), z.number()], problem).transform((value, context) => {
    const time = isOff(value) ? 0 : parseDuration(String(value));
    if (!(time >= min && time <= maxDays * DAY)) context.addIssue(problem);
    return time;
  });
}

/** A duration that is kept as it was typed. `millisecondsOf` reads it. */
export const typedDuration = (maxDays: number) =>
  z.union([z.string(), z.number()], 'must be a duration such as 10m or 1h.').superRefine((typed, context) => {
    const problem = duration(undefined, maxDays).safeParse(typed).error?.issues[0]?.message;
    if (problem) context.addIssue(problem);
  });

const anyDuration = duration();

export const millisecondsOf = (typed: string | number): number => anyDuration.parse(typed);

const UNCLOSED_LIST = /^\[["'](?!.*\];?$)/s;

export const list = <Item extends z.ZodType>(item: Item) =>
  fromText(
    (words) => (UNCLOSED_LIST.test(words) ? words : readList(words, (word) => item.safeParse(word).success)),
    z.array(item, 'must be a list, such as a,b or ["a","b"].').max(1000, 'must have at most 1,000 items.'),
  );

/** Such as `[]`. It could mean everyone or no one, so it must not be read as the lack of a limit. */
export const isTypedEmptyList = (typed: unknown): typed is string =>
  typeof typed === 'string' && splitList(typed).length > 0 && readList(typed).length === 0;

export const permission = text(100).regex(/^[^\s,;]+$/, 'must be names without spaces, with commas between them.');

export const permissions = fromText((words) => (words.toLowerCase() === 'none' ? [] : words), list(permission));

export const email = text(254).regex(/^[^\s@]+@[^\s@]+$/, 'must be an email address, such as ada@example.org.');

export const identifier = text(64).regex(
  /^[A-Za-z0-9][\w.-]*$/,
  'must be letters, digits, "_", "." and "-", starting with a letter or digit.',
);

export function isWebUrl(value: string): boolean {
  const url = /^https?:\/\/[^\s/\\]\S*$/i.test(value) ? URL.parse(value) : null;
  return url !== null && !url.username && !url.password;
}

export const webUrl = text(2048).refine(isWebUrl, 'must be a full URL, such as https://example.org/path.');

export const urlOrPath = text(2048).refine(
  (value) => isWebUrl(value) || /^\/(?![/\\])\S*$/.test(value),
  'must be a full URL, or a path that starts with "/".',
);

/** "Did you mean", for a name that is not among the known ones. */
export function suggest(name: string, known: Iterable<string>): string {
  const candidates = [...known];
  if (candidates.length === 0) return '';
  const nearest = closest(name, candidates);
  return distance(name, nearest) < Math.max(name.length, nearest.length) ? ` Did you mean ${nearest}?` : '';
}

/** The first problem of each field. */
export function problemsOf(error: z.ZodError, known: Iterable<string> = []): Record<string, string> {
  const problems = new Map<string, string>();
  for (const issue of error.issues.toReversed()) {
    if (issue.code !== 'unrecognized_keys') problems.set(String(issue.path[0] ?? 'body'), issue.message);
    else for (const key of issue.keys) problems.set(key, `is not a known field.${suggest(key, known)}`);
  }
  return Object.fromEntries([...problems].reverse());
}
