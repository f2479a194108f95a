// The check of one request to a site.
import type { FastifyReply } from 'fastify';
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
import { sendNoAccess, sendSiteProblem } from '../../pages/visitor.js';
import type { Service } from '../../service.js';
import type { PreparedResponse } from '../../tokens/checker.js';
import type { Claims } from '../../tokens/claims.js';
import { identityHeaders } from '../identity-headers.js';
import { prepareResponse, sendPrepared } from '../prepared-response.js';
import { currentClaims, finishLater, sendError, sendSignedOut } from '../proxy-responses.js';
import { askToSignIn, pageAt, serveOwnPath } from './browser.js';
import { tokenOrRefusal } from './resource.js';
import { refuseMalformedHost, type Visit } from './visit.js';

/** nginx asks twice: once for a status alone, and after a refusal for what to show the browser. */
export interface Role {
  admits: boolean;
  answersBrowser: boolean;
}

interface Check extends Role {
  reply: FastifyReply;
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

  function refuse({ reply, answersBrowser }: Check, error: PassmintError, retry?: string): void {
    if (answersBrowser && wantsPage(reply.request)) finishLater(reply, sendSiteProblem(service, reply, error, retry));
    else sendError(reply, error);
  }

  function admit(check: Check, response: PreparedResponse): void {
    if (check.admits) sendPrepared(check.reply, response);
    else refuse(check, forbidden());
  }

  function admitToResource(check: Check, demand: Demand & { kind: 'resource' }): void {
    const claims = tokenOrRefusal(service, check.reply, demand)?.claims;
    if (!claims) return;
    // A client that acts for itself has no username, and its `sub` must not pose as one.
    const response =
      responses.get(claims) ??
      responseFor({ ...claims, sub: undefined }, '', { scope: claims.scope ?? '', client: claims.client_id });
    responses.set(claims, response);
    admit(check, response);
  }

  function visitorAt(host: SiteHost, { request }: FastifyReply): Visitor | undefined | Promise<Visitor | undefined> {
    if (!host.hasOwnCookie) return identify(credentialsOf(config, request));
    // Every app sees the operator's JWT, so it must not buy a site's token.
    const bearer = host.site.pass_token === 'site' ? undefined : bearerOf(request);
    const checked = bearer ? checker.check(bearer) : undefined;
    return checked || (bearer && isOwnToken(config, bearer))
      ? checked
      : readSiteCookie(host, siteCookies(request, host));
  }

  function judge(check: Check, host: SiteHost, demand: Demand, visitor: Visitor | undefined): void {
    const { reply, visit, answersBrowser } = check;
    const now = clock();
    const refusal = demand.kind !== 'user' || (visitor ? judgeUser(demand.conditions, visitor.claims, now) : 'sign-in');
    if (visitor && !refusal) {
      const cache = hasStaleGroups(visitor.claims, now) ? responsesWithoutGroups : responses;
      let response = cache.get(visitor.claims);
      if (!response) {
        response = responseFor(currentClaims(visitor, now), visitor.siteToken);
        cache.set(visitor.claims, response);
      }
      admit(check, response);
    } else if (refusal === 'sign-in') {
      if (answersBrowser) askToSignIn(service, reply, host, visit);
      else sendSignedOut(service, reply);
    } else if (visitor && answersBrowser && wantsPage(reply.request)) {
      const next = allowedOrNone(service, pageAt(host, visit.uri));
      const page = { label: host.site.label, next, logout: `${host.origin}${OWN_PATH}/logout` };
      finishLater(reply, sendNoAccess(service, reply, visitor.claims, page));
    } else refuse(check, forbidden());
  }

  function answerOwnPath(check: Check, host: SiteHost, path: string): void {
    const { reply, visit } = check;
    if (!check.answersBrowser) return void sendSignedOut(service, reply);
    const fail = (error: unknown) => refuse(check, logFailure(service, reply.request, error), pageAt(host, '/'));
    finishLater(reply, serveOwnPath(service, reply, host, visit, path).catch(fail));
  }

  /** `siteId` limits the check to the hosts of one site. */
  return (reply: FastifyReply, visit: Visit, { admits, answersBrowser }: Role, siteId?: string): void => {
    const check = { reply, visit, admits, answersBrowser };
    const host = service.sites.at(visit.host, visit.scheme);
    if (!host) refuseMalformedHost(visit.host);
    if (!host || (siteId !== undefined && host.site.id !== siteId))
      return void refuse(check, forbidden('No site is set up for this host.'));
    if (!host.policy) return void refuse(check, forbidden(`${host.site.label} is turned off.`));
    // Rules that cannot be kept up to date are not relied on, not even for a public path.
    if (service.feed.isOffline(config.offlineGrace)) throw new PassmintError('store_unavailable');

    const queryAt = visit.uri.indexOf('?');
    const path = readPath(queryAt < 0 ? visit.uri : visit.uri.slice(0, queryAt));
    if (path && isBelow(path, OWN_PATH)) return void answerOwnPath(check, host, path);

    const demand = host.policy(path, visit.method);
    const mayPreflight = host.site.preflight && demand.kind !== 'deny';
    if (demand.kind === 'public' || (mayPreflight && isPreflight(reply.request, visit.method)))
      return void admit(check, anonymous);
    if (demand.kind === 'resource') return void admitToResource(check, demand);

    const visitor = visitorAt(host, reply);
    if (!(visitor instanceof Promise)) return void judge(check, host, demand, visitor);
    finishLater(
      reply,
      visitor.then((renewed) => judge(check, host, demand, renewed)),
    );
  };
}
