// References to other variables inside a value, in the forms that shells and Docker Compose share.
import type { EnvFile } from './env-file.js';

/** `${NAME}`, or `${NAME:-word}` and its like, where the word may hold one more reference. */
const REFERENCE = /\$\{(\w+)(?::?([-=?+])((?:[^{}]|\{[^{}]*\})*))?\}(\/?)/g;

/** What a shell, Windows or a template engine would have replaced. */
const PLACEHOLDER = /\$\{.*\}|\$\(.+\)|(?<![\w$])\$[A-Z_][A-Z\d_]+\b|%[A-Z_]{3,}%|\{\{.+\}\}/;

const MAX_DEPTH = 5;

export function expandReferences({ values, literal, problems, warnings }: EnvFile, name: string, value: string) {
  const unset = new Set<string>();

  const expand = (text: string, path: string[]): string =>
    text.replace(REFERENCE, (whole, other: string, operator: string | undefined, word: string, slash: string) => {
      // In PORT=${PORT:-5000}, the inner PORT is not set.
      const typed = path.includes(other) || path.length > MAX_DEPTH ? '' : (values.get(other)?.trim() ?? '');
      let found = literal.has(other) ? typed : expand(typed, [...path, other]);
      if (operator === '+') found &&= expand(word, path);
      else if (operator === '-' || operator === '=') found ||= expand(word, path);
      else if (!found) {
        if (operator === '?') problems[name] = `refers to ${other}, which is not set. Set ${other}.`;
        unset.add(other);
        return whole;
      }
      // A URL may have been typed with a slash at its end.
      return slash ? found.replace(/\/?$/, '/') : found;
    });

  const expanded = expand(value, [name]);
  for (const other of unset) {
    warnings.push(`${name} refers to ${other}, which is not set, so the reference stays as it is.`);
  }
  const left = PLACEHOLDER.exec(value.replace(REFERENCE, ''))?.[0];
  if (left)
    warnings.push(`${name} has ${left}, which stays as it is. Write the value out, or refer to it as \${NAME}.`);
  return expanded;
}

/** A `$` in a secret is usually just a character, so this asks for more than one. */
export function seemsToRefer({ values }: EnvFile, secret: string): boolean {
  const references = [...secret.matchAll(REFERENCE)];
  return (
    references.some(([, other = '', operator]) => operator || values.has(other)) ||
    PLACEHOLDER.exec(secret)?.[0] === secret
  );
}
