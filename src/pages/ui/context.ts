import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { PassmintError } from '../../base/errors.js';
import { ENGLISH, type Translator } from '../messages/translator.js';

/** What components need to know of the request that a page answers. */
export interface PageState {
  /** The public path of the route prefix, which every link starts with. */
  base: string;
  query: Record<string, string>;
  t: Translator;
  forOperators?: boolean;
  /** The operator's name and the URLs of their logo and support page. */
  brand: { name?: string; logo?: string; support?: string };
  /** The form that was sent, if the page answers one. */
  posted?: { path: string; typed: Record<string, string>; error?: PassmintError };
}

export const PageContext = createContext<PageState>({ base: '', query: {}, t: ENGLISH, brand: {} });

export const usePage = (): PageState => useContext(PageContext);

export const useMessages = (): Translator => usePage().t;

/** From the URL, since a route's schema drops the parameters that it does not name. */
export const queryOf = (url: string): Record<string, string> =>
  Object.fromEntries(new URLSearchParams(/\?(.*)/s.exec(url)?.[1]));

/** The values of a query or form that are one piece of text. */
export const textsOf = (input: unknown): Record<string, string> =>
  Object.fromEntries(Object.entries(input ?? {}).filter(([, value]) => typeof value === 'string'));

/** A template tag that keeps each value within one path segment or parameter. */
export const path = (parts: TemplateStringsArray, ...values: string[]): string =>
  String.raw({ raw: parts }, ...values.map(encodeURIComponent));
