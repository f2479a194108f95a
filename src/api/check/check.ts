// The check of one request to a site.
import { createIdentify, isOwnToken } from '../../access/credentials.js';
import { hasStaleGroups } from '../../access/query-rules.js';
import type { SiteHost } from '../../access/sites/directory.js';
import { isBelow, readPath } from '../../access/sites/paths.js';
import { type Demand, judgeUser } from '../../access/sites/policy.js';
import { OWN_PATH } from '../../access/sites/site.js';
import { createSiteCookieReader } from '../../access/sites/site-cookie.js';
import { PassmintError } from '../../base/errors.js';
import { credentialsOf } from '../../http/cookies.js';
import { logFailure } from '../../http/errors.js';
import { bearerOf } from '../../http/input.js';
import { isPreflight, wantsPage } from '../../http/request-kind.js';
import { allowedOrNone } from '../../http/return-url.js';
import { siteCookies } from '../../http/site-cookies.js';
import type { RequestHead } from '../../http/types.js';
import { sendNoAccess, sendSiteProblem } from '../../pages/visitor.js';
import type { Service } from '../../service.js';
import type { PreparedResponse } from '../../tokens/checker.js';
import type { Claims } from '../../tokens/claims.js';
import type { Decision, Responder } from '../decision.js';
import { identityHeaders } from '../identity-headers.js';
import { prepareResponse } from '../prepared-response.js';
import { currentClaims, decideFor, finishLater, sendError } from '../proxy-responses.js';
import { askToSignIn, pageAt, sendSignedOutAt, serveOwnPath } from './browser.js';
import { tokenOrRefusal } from './resource.js';
import { methodOverrides, refuseMalformedHost, type Visit } from './visit.js';

/** nginx asks twice: once for a status alone, and after a refusal for what to show the browser. */
export interface Role {
  admits: boolean;
  answersBrowser: boolean;
}

interface Check extends Role {
  request: RequestHead;
  visit: Visit;
}

type Visitor = { claims: Claims; siteToken?: string };

const forbidden = (message?: string) => new PassmintError('forbidden', { message });

export function createCheck(service: Service) {
  const { checker, clock, config, log } = service;
  const identify = createIdentify(service);
  const readSiteCookie = createSiteCookieReader(service);
  const responseFor = (claims: Partial<Claims>, token = '', grant = { scope: '', client: '' }) =>
    prepareResponse(identityHeaders({ token, claims }, log, grant));
  const anonymous = responseFor({});
  // By the claims that they were built from, so that they go when those do.
  const [responses, responsesWithoutGroups] = [
    new WeakMap<Claims, PreparedResponse>(),
    new WeakMap<Claims, PreparedResponse>(),
  ];

  function refuse({ answersBrowser }: Check, error: PassmintError, retry?: string): Responder {
    return (reply) => {
      if (answersBrowser && wantsPage(reply.request)) finishLater(reply, sendSiteProblem(service, reply, error, retry));
      else sendError(reply, error);
    };
  }

  const admit = (check: Check, response: PreparedResponse) => (check.admits ? response : refuse(check, forbidden()));
  const signedOut =
    (host: SiteHost): Responder =>
    (reply) =>
      sendSignedOutAt(service, reply, host);

  function admitToResource(check: Check, demand: Demand & { kind: 'resource' }): Decision {
    const token = tokenOrRefusal(service, check.request, demand);
    if (typeof token === 'function') return token;
    const { claims } = token;
    // A client that acts for itself has no username, and its `sub` must not pose as one.
    const response =
      responses.get(claims) ??
      responseFor({ ...claims, sub: undefined }, '', { scope: claims.scope ?? '', client: claims.client_id });
    responses.set(claims, response);
    return admit(check, response);
  }

  function visitorAt(host: SiteHost, request: RequestHead): Visitor | undefined | Promise<Visitor | undefined> {
    if (!host.hasOwnCookie) return identify(credentialsOf(config, request));
    // Every app sees the operator's JWT, so it must not be exchanged for a site's token.
    const bearer = host.site.pass_token === 'site' ? undefined : bearerOf(request);
    const checked = bearer ? checker.check(bearer) : undefined;
    return checked || (bearer && isOwnToken(config, bearer))
      ? checked
      : readSiteCookie(host, siteCookies(request, host));
  }

  function judge(check: Check, host: SiteHost, demand: Demand, visitor: Visitor | undefined): Decision {
    const { visit, answersBrowser } = check;
    const now = clock();
    const refusal = demand.kind !== 'user' || (visitor ? judgeUser(demand.conditions, visitor.claims, now) : 'sign-in');
    if (visitor && !refusal) {
      const cache = hasStaleGroups(visitor.claims, now) ? responsesWithoutGroups : responses;
      let response = cache.get(visitor.claims);
      if (!response) {
        response = responseFor(currentClaims(visitor, now), visitor.siteToken);
        cache.set(visitor.claims, response);
      }
      return admit(check, response);
    }
    if (refusal === 'sign-in')
      return answersBrowser ? (reply) => askToSignIn(service, reply, host, visit) : signedOut(host);
    if (!(visitor && answersBrowser && wantsPage(check.request))) return refuse(check, forbidden());
    const next = allowedOrNone(service, pageAt(host, visit.uri));
    const page = { label: host.site.label, next, logout: `${host.origin}${OWN_PATH}/logout` };
    return (reply) => finishLater(reply, sendNoAccess(service, reply, visitor.claims, page));
  }

  function answerOwnPath(check: Check, host: SiteHost, path: string): Responder {
    if (!check.answersBrowser) return signedOut(host);
    return (reply) => {
      const fail = (error: unknown) =>
        refuse(check, logFailure(service, reply.request, error), pageAt(host, '/'))(reply);
      finishLater(reply, serveOwnPath(service, reply, host, check.visit, path).catch(fail));
    };
  }

  /** `siteId` limits the check to the hosts of one site. */
  return (request: RequestHead, visit: Visit, { admits, answersBrowser }: Role, siteId?: string): Decision => {
    const check = { request, visit, admits, answersBrowser };
    const host = service.sites.at(visit.host, visit.scheme);
    if (!host) refuseMalformedHost(visit.host);
    if (!host || (siteId !== undefined && host.site.id !== siteId))
      return refuse(check, forbidden('No site is set up for this host.'));
    if (!host.policy) return refuse(check, forbidden(`${host.site.label} is turned off.`));
    // Rules that cannot be kept up to date are not relied on, not even for a public path.
    if (service.feed.isOffline(config.offlineGrace)) throw new PassmintError('store_unavailable');

    const queryAt = visit.uri.indexOf('?');
    const path = readPath(queryAt < 0 ? visit.uri : visit.uri.slice(0, queryAt));
    if (path && isBelow(path, OWN_PATH)) return answerOwnPath(check, host, path);

    const demand = host.policy(path, visit.method, methodOverrides(request));
    const mayPreflight = host.site.preflight && demand.kind !== 'deny';
    if (demand.kind === 'public' || (mayPreflight && isPreflight(request, visit.method)))
      return admit(check, anonymous);
    if (demand.kind === 'resource') return admitToResource(check, demand);

    return decideFor(visitorAt(host, request), (visitor) => judge(check, host, demand, visitor));
  };
}
