// All that commands print goes through here. Data goes to standard output, and what is said about it to standard error.
import { describeError, type ErrorCode, PassmintError } from '../base/errors.js';

export interface JsonOption {
  json?: boolean;
}

export const JSON_OPTION = ['--json', 'print JSON'] as const;

/** Writes out what would move the cursor, break the line or turn text around. The escapes are valid in JSON too. */
export const printable = (text: string): string =>
  text.replace(
    /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

const joined = (lines: string[]) => lines.map((line) => `${printable(line)}\n`).join('');

export const print = (lines: string[]): void => void process.stdout.write(joined(lines));

export const tell = (...lines: string[]): void => void process.stderr.write(joined(lines));

export const warn = (warnings: string[]): void => tell(...warnings.map((warning) => `Warning: ${warning}`));

export const printJson = (data: unknown): void => print(JSON.stringify(data, null, 2).split('\n'));

export const show = ({ json }: JsonOption, data: unknown, lines: string[]): void =>
  json ? printJson(data) : print(lines);

function cell(value: unknown): string {
  if (Array.isArray(value)) return value.map(cell).join(', ');
  return printable(typeof value === 'object' && value !== null ? JSON.stringify(value) : String(value ?? ''));
}

export function columns(rows: unknown[][]): string[] {
  const cells = rows.map((row) => row.map(cell));
  const widths: number[] = [];
  for (const row of cells)
    for (const [index, text] of row.entries()) widths[index] = Math.max(widths[index] ?? 0, text.length);
  return cells.map((row) =>
    row
      .map((text, index) => text.padEnd(widths[index] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}

export const indent = (lines: string[]): string[] => lines.map((line) => `  ${line}`);

/** A line for each field that has a value. */
export const details = (record: object): string[] =>
  columns(Object.entries(record).filter(([, value]) => !['', '{}'].includes(cell(value))));

/** As text, only the named fields are shown. */
export function showList<Item>(options: JsonOption, items: Item[], names: (keyof Item & string)[]): void {
  const rows = items.map((item) => names.map((name) => item[name]));
  show(options, items, columns([names.map((name) => name.toUpperCase()), ...rows]));
}

/** Where the usual message names a parameter of the admin API. */
const WITH_FLAGS: Partial<Record<ErrorCode, string>> = {
  rebind_required:
    'This changes the issuer or user_id mapping of a provider that has identities. Add --rebind keep if the same ids still mean the same people, or else --rebind unlink.',
  provider_in_use: 'Identities are linked to this provider. Add --force to unlink them.',
};

/** The warnings that were collected together with an error in the settings. */
export const warningsOf = (error: unknown): string[] => (error as { warnings?: string[] } | undefined)?.warnings ?? [];

export function reportFailure(error: unknown): void {
  const { code, fields } = error instanceof PassmintError ? error : { code: undefined, fields: undefined };
  warn(warningsOf(error));
  if (fields) tell(...Object.entries(fields).map(([name, problem]) => `${name}: ${problem}`));
  else tell((code && WITH_FLAGS[code]) ?? describeError(error));
  process.exitCode = 1;
}
