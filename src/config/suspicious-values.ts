// Values that are valid but probably not what was meant. A deployment may rest on them, so they only get a warning.
import { isObject } from '../base/json.js';
import { isOff, isTypedEmptyList } from '../base/values.js';

/** The warning, if there is one, for a setting or flag that was typed as `text` and read as `value`. */
export function warningsAbout(name: string, text: string, value: unknown): string[] {
  const warning = typeof value === 'number' ? aboutDuration(text) : aboutNames(text, value);
  return warning ? [`${name} ${warning}`] : [];
}

function aboutDuration(text: string): string | undefined {
  const amount = /^(?!P)(?:.*[a-zA-Z ])?([\d.]+) ?M$/.exec(text)?.[1];
  return amount && `has ${amount}M, which counts as minutes. Write ${amount}m for minutes, or ${amount}mo for months.`;
}

function aboutNames(text: string, value: unknown): string | undefined {
  if (isTypedEmptyList(text) && Array.isArray(value) && value.length > 0)
    return 'is an empty list, which matches nothing. Leave it out for no limit.';
  // JSON leaves no doubt where a name ends.
  if (/^[[{]\s*".*[\]}]$/s.test(text)) return undefined;
  const names: unknown[] = Array.isArray(value) ? value : isObject(value) ? Object.keys(value) : [];
  const odd = names
    .filter((name) => typeof name === 'string')
    .find(
      (name) =>
        /[;|"“”，]|^[[(][^\])]*.$|^[^[(]*[\])]$/.test(name) ||
        (isObject(value)
          ? /:\S+ +\S+$/.test(name)
          : names.length === 1 && (isOff(name) || /^(true|null)$/i.test(name))),
    );
  return (
    odd &&
    `takes ${odd} as one name. Put commas between several, and leave the value out for none. If the name is right, write the value as JSON.`
  );
}
