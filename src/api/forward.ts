import type { FastifyReply, FastifyRequest } from 'fastify';
import { LRUCache } from 'lru-cache';
import type { z } from 'zod';
import { createIdentify } from '../access/credentials.js';
import { hasStaleGroups, isMistakenRule, judgeByQuery, queryRules } from '../access/query-rules.js';
import { PassmintError } from '../base/errors.js';
import * as value from '../base/values.js';
import { credentialsOf } from '../http/cookies.js';
import { headerOf, parseInput } from '../http/input.js';
import { signInDetour } from '../http/proxy-login.js';
import { isPageNavigation, isPreflight, wantsPage } from '../http/request-kind.js';
import { allowedOrNone, originalUrl } from '../http/return-url.js';
import { NEEDS } from '../http/schemas.js';
import type { App } from '../http/types.js';
import { sendNoAccess } from '../pages/visitor.js';
import type { Service } from '../service.js';
import type { Checked } from '../tokens/checker.js';
import { identityHeaders } from './identity-headers.js';
import { prepareResponse, sendPrepared } from './prepared-response.js';
import {
  currentClaims,
  finishLater,
  routeForProxy,
  sendForbidden,
  sendRedirect,
  sendSignedOut,
} from './proxy-responses.js';

const options = queryRules.extend({ redirect: value.flag.optional(), preflight: value.flag.optional() });
type Options = z.output<typeof options>;

/**
 * A proxy either keeps the visitor's method, or asks with GET and names it in one of two headers. The visitor may have
 * sent the other header, so the method is known only if all that name one agree.
 */
function methodOf(request: FastifyRequest): string | undefined {
  const named = ['x-forwarded-method', 'x-original-method'].flatMap((name) => headerOf(request, name) ?? []);
  if (request.method !== 'GET' || named.length === 0) named.push(request.method);
  return named.every((name) => name === named[0]) ? named[0] : undefined;
}

export function forwardRoute(app: App, service: Service): void {
  const { clock, config, log } = service;
  const identify = createIdentify(service);
  const anonymous = prepareResponse(identityHeaders({ token: '', claims: {} }, log));
  // A proxy asks with the same few URLs again and again.
  const parsed = new LRUCache<string, Options>({ max: 200, maxSize: 200_000, sizeCalculation: (_, url) => url.length });

  function optionsOf({ url, query }: FastifyRequest): Options {
    const known = parsed.get(url);
    if (known) return known;
    const stray = Object.keys(query as object).find(isMistakenRule);
    if (stray) {
      // nginx does not show the response, so the log has to say it too.
      const message = `${stray}: is not a rule. The rules are permission, group and team.`;
      throw new PassmintError('invalid_request', { message, detail: message });
    }
    const fresh = parseInput(options, query);
    parsed.set(url, fresh);
    return fresh;
  }

  function admission(checked: Checked, now: number) {
    const { responses, token, claims } = checked;
    const kind = hasStaleGroups(claims, now) ? 'forwardWithoutGroups' : 'forward';
    responses[kind] ??= prepareResponse(identityHeaders({ token, claims: currentClaims(checked, now) }, log));
    return responses[kind];
  }

  function respond(request: FastifyRequest, reply: FastifyReply, asked: Options, checked: Checked | undefined): void {
    const now = clock();
    const verdict = checked && judgeByQuery(asked, checked.claims, now);
    if (checked && verdict === 'admit') return void sendPrepared(reply, admission(checked, now));
    if (checked && verdict === 'refuse') {
      if (!wantsPage(request)) return void sendForbidden(reply);
      const next = allowedOrNone(service, originalUrl(request));
      return void finishLater(reply, sendNoAccess(service, reply, checked.claims, { next }));
    }
    if (asked.redirect && isPageNavigation(request, methodOf(request)))
      sendRedirect(reply, signInDetour(service, originalUrl(request) ?? config.successUrl));
    else sendSignedOut(service, reply);
  }

  function decide(request: FastifyRequest, reply: FastifyReply): void {
    const asked = optionsOf(request);
    if (asked.preflight && isPreflight(request, methodOf(request))) return void sendPrepared(reply, anonymous);
    const visitor = identify(credentialsOf(config, request));
    if (!(visitor instanceof Promise)) return void respond(request, reply, asked, visitor);
    finishLater(
      reply,
      visitor.then((checked) => respond(request, reply, asked, checked)),
    );
  }

  const schema = {
    tags: ['Tokens'],
    summary: 'Forward auth for a reverse proxy',
    security: NEEDS.token,
    querystring: options,
  };
  routeForProxy(app, '/forward', schema, decide);
}
