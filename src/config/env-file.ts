import { ENCODING_PROBLEM, isMisdecoded } from './text-file.js';

export interface EnvFile {
  values: Map<string, string>;
  /** The names whose value is in single quotes, where `${NAME}` is only text. */
  literal: Set<string>;
  /** By line or by name. They never quote a line, which could hold a secret. */
  problems: Record<string, string>;
  warnings: string[];
}

const CLOSING_QUOTES: Record<string, string> = { '"': '"', "'": "'", '`': '`', '“': '”', '‘': '’' };

/** The value inside a pair of quotes, or undefined if there is none. */
export function unquote(value: string): string | undefined {
  const closing = CLOSING_QUOTES[value.charAt(0)];
  return closing && value.length > 1 && value.endsWith(closing) ? value.slice(1, -1) : undefined;
}

/**
 * Parses a `.env` file. The usual parsers skip lines that they do not understand and cut a value at any `#`,
 * which silently changes secrets.
 */
export function parseEnvFile(text: string, fileName: string): EnvFile {
  const file: EnvFile = { values: new Map(), literal: new Set(), problems: {}, warnings: [] };
  const lines = text.split('\n').map((line) => line.replace(/^[\s\u200b]+/, ''));

  for (let index = 0; index < lines.length; index++) {
    const line = lines[index] ?? '';
    if (line === '' || line.startsWith('#')) continue;
    const place = `${fileName}, line ${index + 1}`;
    const [, name, rest = ''] = /^(?:export\s+)?([A-Za-z_][\w.-]*)\s*=(.*)$/s.exec(line) ?? [];
    if (!name) {
      file.problems[place] = isMisdecoded(line) ? ENCODING_PROBLEM : 'is not of the form NAME=value.';
      continue;
    }

    const read = readValue(rest, lines.slice(index + 1));
    if (!read) {
      file.problems[name] = `has a quote that is not closed at the end of the value (${place}).`;
      continue;
    }
    index += read.extraLines;
    if (isMisdecoded(read.value)) file.problems[name] = `${ENCODING_PROBLEM} (${place})`;
    if (file.values.get(name) && file.values.get(name) !== read.value) {
      file.warnings.push(`${name} is set twice; the later value counts (${place}).`);
    }
    file.values.set(name, read.value);
    if (/^\s*['`‘]/.test(rest)) file.literal.add(name);
    else file.literal.delete(name);
  }
  return file;
}

function readValue(rest: string, following: string[]): { value: string; extraLines: number } | undefined {
  const start = rest.trimStart();
  // Only a PEM block goes on over several lines, so one stray quote cannot swallow the settings below it.
  const isOpenPem = /^\W?-----BEGIN /.test(start) && !start.includes('-----END ');
  let extraLines = isOpenPem ? following.findIndex((line) => line.includes('-----END ')) + 1 : 0;

  const closing = CLOSING_QUOTES[start.charAt(0)];
  if (closing && extraLines > 0 && following[extraLines]?.trim() === closing) extraLines++;
  const whole = [rest, ...following.slice(0, extraLines)].join('\n');
  if (!closing) return { value: whole.replace(/\s#.*$/, '').trim(), extraLines };

  const upTo = (end: string) => new RegExp(`^.(.*?)${end}\\s*(#.*)?$`, 's').exec(whole.trim())?.[1];
  // A Windows folder may end in a backslash, which then escapes nothing.
  const quoted = (closing === '"' ? upTo('(?<!\\\\)"') : undefined) ?? upTo(closing);
  if (quoted === undefined) return undefined;
  return { value: closing === '"' ? quoted.replaceAll('\\"', '"') : quoted, extraLines };
}

/** A line that reads back as exactly this value. It has no quotes unless it needs them, as Docker would keep them. */
export function formatEnvLine(name: string, value: string): string {
  const bare = /[#$'"`]/.test(value) ? [] : [value];
  const expanding = value.includes('${') ? [] : [`"${value.replaceAll('"', '\\"')}"`];
  const line = [...bare, `'${value}'`, ...expanding, `\`${value}\``]
    .map((spelling) => `${name}=${spelling}`)
    .find((candidate) => parseEnvFile(candidate, '').values.get(name) === value);
  if (!line)
    throw new Error(`${name} cannot be written to a file with the quotes that it holds. Set it in the environment.`);
  return line;
}
