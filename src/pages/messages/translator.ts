// Messages are plain text with `{placeholders}`. Links and emphasis come in as values, so a message holds no markup.
import type { ComponentChildren } from 'preact';
import { ERRORS, type ErrorCode, type PassmintError } from '../../base/errors.js';
import { builtIn, type Catalogue, splitMessage } from './catalogues.js';
import type english from './en.json';
import { withParents } from './negotiate.js';

export type MessageKey = keyof typeof english;

export interface Translator {
  (key: MessageKey, values?: Record<string, string | number>): string;
  /** For values that are elements, such as a link. */
  rich(key: MessageKey, values: Record<string, ComponentChildren>): ComponentChildren[];
  /** For a key that is put together at run time, and may not exist. */
  find(key: string): string | undefined;
  /** What a code means. An error's own, more exact message exists only in English. */
  error(error: Pick<PassmintError, 'code' | 'message'>): string;
  /** In UTC, since the server does not know the visitor's time zone. */
  time(at: string, withSeconds?: boolean): string;
  language: string;
  isEnglish: boolean;
}

export const hasOwnMessage = ({ code, message }: { code: ErrorCode; message: string }) => message !== ERRORS[code][1];

/** A message that the language lacks comes from its parent, and at last from English. `own` is the operator's. */
export function createTranslator(language: string, own?: Map<string, Catalogue>): Translator {
  const isEnglish = withParents(language).includes('en');
  const sources = [...withParents(language), 'en'];

  function find(key: string): string | undefined {
    for (const tag of sources) {
      const message = own?.get(tag)?.[key] ?? builtIn(tag)[key];
      if (message) return message;
    }
    return undefined;
  }

  const rich: Translator['rich'] = (key, values) =>
    splitMessage(find(key) ?? key).map((part, index) => (index % 2 ? values[part] : part));
  const translate = (key: MessageKey, values = {}) => rich(key, values).join('');

  const formats: Partial<Record<'short' | 'medium', Intl.DateTimeFormat>> = {};
  function time(at: string, withSeconds?: boolean): string {
    const timeStyle = withSeconds ? 'medium' : 'short';
    formats[timeStyle] ??= new Intl.DateTimeFormat(language, { dateStyle: 'medium', timeStyle, timeZone: 'UTC' });
    return `${formats[timeStyle].format(new Date(at))} UTC`;
  }

  const error: Translator['error'] = (failure) =>
    isEnglish && hasOwnMessage(failure) ? failure.message : (find(`error.${failure.code}`) ?? failure.message);

  return Object.assign(translate, { rich, find, error, time, language, isEnglish });
}

export const ENGLISH = createTranslator('en');
