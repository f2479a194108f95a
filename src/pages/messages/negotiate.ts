// Picks a language from what a visitor asks for (RFC 4647, section 3.4).

/** Longer lists are cut, so that a huge header costs nothing. */
const LIST_LENGTH = 500;

/** `de-CH` gives `de-CH` and `de`. */
export const withParents = (tag: string): string[] =>
  tag.split('-').map((_, dropped, parts) => parts.slice(0, parts.length - dropped).join('-'));

/** The tags of an `Accept-Language` header, best first. */
export function acceptedLanguages(header = ''): string[] {
  return header
    .slice(0, LIST_LENGTH)
    .split(',')
    .map((entry) => ({
      tag: entry.split(';')[0]?.trim() ?? '',
      weight: Number(/;\s*q=([\d.]+)/i.exec(entry)?.[1] ?? 1),
    }))
    .filter(({ weight }) => weight > 0)
    .sort((a, b) => b.weight - a.weight)
    .map(({ tag }) => tag);
}

/** The tags of a `ui_locales` parameter, best first. */
export const listedLanguages = (list = ''): string[] => list.slice(0, LIST_LENGTH).split(/[\s,+]+/);

/** The first wanted language that is available. Another region's variant is better than the next language. */
export function pickLanguage(wanted: string[], available: string[]): string | undefined {
  const find = (matches: (tag: string) => boolean) => available.find((tag) => matches(tag.toLowerCase()));
  for (const asked of wanted) {
    const tags = withParents(asked.toLowerCase().replaceAll('_', '-'));
    const found =
      tags.map((tag) => find((offered) => offered === tag)).find(Boolean) ??
      find((offered) => offered.startsWith(`${tags.at(-1)}-`));
    if (found) return found;
  }
  return undefined;
}
