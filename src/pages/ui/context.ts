import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { PassmintError } from '../../base/errors.js';

/** What components need to know of the request that a page answers. */
export interface PageState {
  /** The public path of the route prefix, which every link starts with. */
  base: string;
  query: Record<string, string>;
  /** The form that was sent, if the page answers one. */
  posted?: { path: string; typed: Record<string, string>; error?: PassmintError };
}

export const PageContext = createContext<PageState>({ base: '', query: {} });

export const usePage = (): PageState => useContext(PageContext);

/** The values of a query or form that are one piece of text. */
export const textsOf = (input: unknown): Record<string, string> =>
  Object.fromEntries(Object.entries(input ?? {}).filter(([, value]) => typeof value === 'string'));

/** A template tag that keeps each value within one path segment or parameter. */
export const path = (parts: TemplateStringsArray, ...values: string[]): string =>
  String.raw({ raw: parts }, ...values.map(encodeURIComponent));
