// Says why something failed and what to do. It never tries again by itself, which could loop.

import type { FastifyReply, FastifyRequest } from 'fastify';
import type { ErrorCode, PassmintError } from '../base/errors.js';
import type { Config } from '../config/load.js';
import { sessionOf } from '../http/browser-session.js';
import { headerOf } from '../http/input.js';
import { VIA_PROXY } from '../http/proxy-login.js';
import { allowedOrNone } from '../http/return-url.js';
import type { Service } from '../service.js';
import { sendDialog } from './layout.js';
import { path, textsOf } from './ui/context.js';
import { Link, Prose } from './ui/parts.js';

const TITLES: Partial<Record<ErrorCode, string>> = {
  not_found: 'Not found',
  not_configured: 'No provider yet',
  forbidden: 'No access',
  unauthenticated: 'You are signed out',
  recent_login_required: 'Confirm that it is you',
};

/** For errors whose own message does not say what to do. */
const ADVICE: [advice: string, ...codes: ErrorCode[]][] = [
  [
    'If you run this site, add one with `passmint init`, or open the console with `passmint console-link`.',
    'not_configured',
  ],
  [
    'Use another account, or ask the operator of this site for access.',
    ...(['forbidden', 'tenant_not_allowed', 'email_not_allowed', 'group_not_allowed', 'login_refused'] as const),
  ],
  ['Verify your address at the provider, then sign in again.', 'email_not_verified'],
  ['Ask the operator of this site if you think that this is a mistake.', 'user_disabled'],
  ['Open the page yourself, and try again from there.', 'cross_site_request'],
  ['If you run this site, add that origin to `OAUTH2_ALLOWED_ORIGINS`.', 'invalid_next'],
  [
    'Try again. If it keeps happening, give the operator of this site the reason below.',
    ...(['provider_error', 'provider_invalid_response', 'provider_response_too_large', 'server_error'] as const),
    ...(['issuer_mismatch', 'invalid_id_token', 'missing_user_id', 'groups_unavailable'] as const),
  ],
];

/** Failures of connecting, which leave the user signed in. */
const OF_ACCOUNT: ErrorCode[] = ['identity_in_use', 'already_connected'];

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

/** After a failed login that forward auth began, the next one is for the same page. */
function retryQuery(service: Service, request: FastifyRequest): string {
  const { via, next } = textsOf(request.query);
  return via === VIA_PROXY ? path`next=${allowedOrNone(service, next) ?? ''}&via=${via}` : '';
}

function WaysOn({ service, request, code }: { service: Service; request: FastifyRequest; code: ErrorCode }) {
  const { config } = service;
  const route = request.routeOptions.url?.slice(config.prefix.length) ?? '';
  const inLogin = /^\/(login|callback|error)/.test(route);
  const referrer = inLogin ? undefined : ownReferrer(config, request);
  const section = /^\/(console|device)/.exec(route)?.[0] ?? '/account';
  // A page that answered a form has the form's address, which cannot be opened again. Its section can.
  const here = request.method === 'GET' && !inLogin ? config.baseUrl + request.url : config.publicUrl + section;

  if (code === 'recent_login_required') {
    return (
      <Link class="button primary" to={signInAgain(request, here)}>
        Sign in again
      </Link>
    );
  }
  const needsLogin = code === 'unauthenticated' || code === 'forbidden';
  if (!needsLogin && !inLogin && (referrer || request.method === 'POST' || code === 'not_found')) {
    return (
      <Link class="button primary" to={section}>
        Back to the {section === '/console' ? 'console' : `${section.slice(1)} page`}
      </Link>
    );
  }
  const next = inLogin ? retryQuery(service, request) : needsLogin ? path`next=${here}` : '';
  return (
    <>
      <Link class="button primary" to={`/login${next && `?${next}`}`}>
        Sign in again
      </Link>
      <Link class="button" to={`/login?switch=true${next && `&${next}`}`}>
        Use another account
      </Link>
      {OF_ACCOUNT.includes(code) && <Link to="/account">Back to the account page</Link>}
    </>
  );
}

export function sendErrorPage(service: Service, reply: FastifyReply, { code, message }: PassmintError) {
  const advice = ADVICE.find(([, ...codes]) => codes.includes(code))?.[0];
  const body = (
    <>
      <p class="lines">{message}</p>
      {advice && (
        <p class="muted">
          <Prose text={advice} />
        </p>
      )}
      <WaysOn service={service} request={reply.request} code={code} />
      <p class="hint">
        Reason: <code>{code}</code>
      </p>
    </>
  );
  return sendDialog(service, reply, { title: TITLES[code] ?? 'That did not work', body });
}
