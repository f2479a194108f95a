// The built-in messages. A language is read when its first visitor arrives.
import { readFileSync } from 'node:fs';

/** Messages by key. */
export type Catalogue = Record<string, string>;

export const BUILT_IN_LANGUAGES = ['en', 'de', 'fr', 'es'];

const loaded = new Map<string, Catalogue>();

export function builtIn(language: string): Catalogue {
  if (!BUILT_IN_LANGUAGES.includes(language)) return {};
  const catalogue =
    loaded.get(language) ?? JSON.parse(readFileSync(new URL(`./${language}.json`, import.meta.url), 'utf8'));
  loaded.set(language, catalogue);
  return catalogue;
}

/** Text and the names of placeholders take turns in the result. */
export const splitMessage = (message: string): string[] => message.split(/\{([^{}]*)\}/);

export const placeholdersOf = (message: string): string[] =>
  [...new Set(splitMessage(message).filter((_, index) => index % 2))].sort();
