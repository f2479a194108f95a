// Lists as people type them: with commas, or as they would in JSON, YAML, Python or a shell.

/** Splits at commas. `\,` is a comma inside an item, as in an LDAP group name. */
export const splitList = (list: string): string[] =>
  list
    .split(/(?<!\\),|\n/)
    .map((item) => item.replaceAll('\\,', ',').trim())
    .filter(Boolean);

export const joinList = (items: readonly string[]): string =>
  items.map((item) => item.replaceAll(',', '\\,')).join(',');

const BRACKETED = /^(?:\[([^[\]]*)\]|\(([^()]*)\)|\{([^{}:]*)\})$/;
const QUOTED_ITEM = /[\s,;]*(?:\\?"([^"]*?)\\?"|'([^']*)'|“([^”]*)”|‘([^’]*)’)[\s,;]*/gy;

function jsonItems(text: string): string[] | undefined {
  try {
    const items: unknown = text.startsWith('[') && JSON.parse(text);
    return Array.isArray(items) && items.every((item) => typeof item === 'string') ? items : undefined;
  } catch {
    return undefined;
  }
}

function quotedItems(text: string): string[] | undefined {
  // Of NAME="a","b", whatever read the line has taken off the first and the last quote.
  const [, closing = '', opening = ''] = /^[^"'“‘]+(["'”’])[\s,;]+(["'“‘]).*[^"'”’]$/s.exec(text) ?? [];
  const whole = opening + text + closing;
  const items = [...whole.matchAll(QUOTED_ITEM)];
  if (items.length === 0 || items.map(([item]) => item).join('') !== whole) return undefined;
  return items.map(([, ...forms]) => forms.join(''));
}

/**
 * `isItem` says what the list can hold. Spaces and semicolons separate only where they cannot be part of an item,
 * and where they can, as in a group's name, so can the brackets of `[ops]`.
 */
export function readList(typed: string, isItem: (item: string) => boolean = () => true): string[] {
  const text = typed.trim().replace(/;$/, '');
  const inner = BRACKETED.exec(text)?.slice(1).join('').trim() ?? text;
  const quoted = jsonItems(text) ?? quotedItems(inner);
  if (quoted) return quoted.filter(Boolean);
  const isOneName = /^[^,\n]+$/.test(inner) && isItem('two words');
  return splitList(isOneName ? text : inner)
    .map((item) => item.replace(/^- +/, ''))
    .flatMap((item) => quotedItems(item) ?? (isItem(item) ? item : item.split(/[\s;]+/)))
    .filter(Boolean);
}
