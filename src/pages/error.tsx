// Says why something failed and what to do. It never tries again by itself, which could loop.

import type { FastifyReply, FastifyRequest } from 'fastify';
import type { ErrorCode, PassmintError } from '../base/errors.js';
import { withoutEmpty } from '../base/json.js';
import type { Config } from '../config/load.js';
import { sessionOf } from '../http/browser-session.js';
import { headerOf } from '../http/input.js';
import { VIA_PROXY } from '../http/proxy-login.js';
import { allowedOrNone } from '../http/return-url.js';
import { notedFailure } from '../http/visitor-cookies.js';
import { LISTED } from '../providers/registry.js';
import type { Service } from '../service.js';
import { Explanation, Reference, type Way, Ways } from './failure.js';
import { askedLanguage, carryLocales, translatorFor } from './language.js';
import { sendDialog } from './layout.js';
import type { Translator } from './messages/translator.js';
import { type Action, remedyFor } from './remedies.js';
import { path, textsOf } from './ui/context.js';

/** The page of Passmint's own that a request was sent from. */
export function ownReferrer({ publicUrl }: Config, request: FastifyRequest): string | undefined {
  const url = URL.parse(headerOf(request, 'referer') ?? '')?.href;
  return url?.startsWith(`${publicUrl}/`) ? url : undefined;
}

/** Through the session's own provider, since another might lead to a different account. */
export function signInAgain(request: FastifyRequest, next: string): string {
  const provider = sessionOf(request)?.provider;
  return provider ? path`/login/${provider}?next=${next}` : path`/login?next=${next}`;
}

const routeOf = ({ prefix }: Config, request: FastifyRequest) => request.routeOptions.url?.slice(prefix.length) ?? '';

/** `login` holds the parameters with which the next login begins. `again` repeats the one that failed. */
export async function loginWays(
  service: Service,
  t: Translator,
  actions: Action[],
  login: object,
  again?: string,
): Promise<Way[]> {
  const loginWith = (more = {}) =>
    `/login?${new URLSearchParams(withoutEmpty({ ...more, ...login }))}`.replace(/\?$/, '');
  const ways = {
    retry: { label: t('action.try_again'), to: again ?? loginWith() },
    sign_in: { label: t('action.sign_in_again'), to: again ?? loginWith() },
    other_account: { label: t('action.other_account'), to: loginWith({ switch: 'true' }) },
    other_provider: { label: t('action.other_provider'), to: loginWith() },
    account: { label: t('action.back_to_account'), to: '/account' },
  };
  // This page also has to work while the database is unavailable.
  const providers = actions.includes('other_provider') ? await service.providers.summaries().catch(() => []) : [];
  const hasChoice = providers.filter(({ listed }) => listed !== LISTED.off).length > 1;
  return actions.filter((action) => action !== 'other_provider' || hasChoice).map((action) => ways[action]);
}

/** For a failure of any page but those of a login. */
async function pageWays(service: Service, request: FastifyRequest, t: Translator, code: ErrorCode, actions: Action[]) {
  const { config } = service;
  const section = /^\/(console|device)/.exec(routeOf(config, request))?.[0] ?? '/account';
  // A page that answered a form has the form's address, which cannot be opened again. Its section can.
  const here = request.method === 'GET' ? request.url.slice(config.prefix.length) : section;
  const next = config.publicUrl + here;

  if (code === 'recent_login_required') return [{ label: t('action.sign_in_again'), to: signInAgain(request, next) }];
  if (code === 'unauthenticated' || code === 'forbidden') return loginWays(service, t, actions, { next });
  if (request.method === 'GET' && actions.includes('retry')) return [{ label: t('action.try_again'), to: here }];
  const label = { '/console': 'Back to the console', '/device': t('action.back_to_device') }[section];
  if (ownReferrer(config, request) || request.method === 'POST')
    return [{ label: label ?? t('action.back_to_account'), to: section }];
  return actions.includes('account') ? [{ label: label ?? t('action.account'), to: section }] : [];
}

export async function sendErrorPage(service: Service, reply: FastifyReply, error: PassmintError) {
  const { request } = reply;
  const route = routeOf(service.config, request);
  const noted = route === '/error' ? notedFailure(request, error.code) : {};
  if (noted.language) carryLocales(request, noted.language);
  const t = translatorFor(service, request);
  const { title, advice, actions } = remedyFor(error);

  const { via, next = noted.next, client_request } = textsOf(request.query);
  const login = {
    next: allowedOrNone(service, next),
    via: via === VIA_PROXY ? via : undefined,
    client_request: route === '/error' ? undefined : client_request,
    ui_locales: askedLanguage(service, request),
  };
  const ways = /^\/(login|callback|error)/.test(route)
    ? await loginWays(service, t, actions, login)
    : await pageWays(service, request, t, error.code, actions);

  const body = (
    <>
      <Explanation error={error} advice={advice} />
      <Ways ways={ways} />
      <Reference code={error.code} requestId={noted.request_id ?? request.id} />
    </>
  );
  return sendDialog(service, reply, { title: t(title), body });
}
