// Which language a request is answered in.
import type { FastifyRequest } from 'fastify';
import type { Service } from '../service.js';
import { BUILT_IN_LANGUAGES } from './messages/catalogues.js';
import { acceptedLanguages, listedLanguages, pickLanguage } from './messages/negotiate.js';
import { createTranslator, ENGLISH, type Translator } from './messages/translator.js';
import { queryOf, textsOf } from './ui/context.js';

type Settings = Pick<Service, 'config'>;

const carried = new WeakMap<FastifyRequest, string | undefined>();

/** For the `ui_locales` of an earlier request of the same login. Call it before `translatorFor`. */
export const carryLocales = (request: FastifyRequest, locales: string | undefined) =>
  void carried.set(request, locales);

/** The console stays in English, with Passmint's own look. That includes its error pages. */
export const isConsole = ({ config }: Settings, request: FastifyRequest): boolean =>
  request.routeOptions.url?.startsWith(`${config.prefix}/console`) ?? false;

const availableLanguages = ({ config }: Settings) => [...BUILT_IN_LANGUAGES, ...config.messages.keys()];

/** The language that `ui_locales` asks for, if there is such a language. */
export function askedLanguage(service: Settings, request: FastifyRequest): string | undefined {
  const lists = [queryOf(request.url).ui_locales, textsOf(request.body).ui_locales, carried.get(request)];
  return pickLanguage(lists.flatMap(listedLanguages), availableLanguages(service));
}

export function translatorFor(service: Settings, request: FastifyRequest): Translator {
  if (isConsole(service, request)) return ENGLISH;
  const language =
    askedLanguage(service, request) ??
    pickLanguage(acceptedLanguages(request.headers['accept-language']), availableLanguages(service));
  return createTranslator(language ?? 'en', service.config.messages);
}
