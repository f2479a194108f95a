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
import type { App, RequestHead } from '../http/types.js';
import { sendNoAccess } from '../pages/visitor.js';
import type { Service } from '../service.js';
import type { Checked } from '../tokens/checker.js';
import { carryOut, type Decision } from './decision.js';
import { identityHeaders } from './identity-headers.js';
import { prepareResponse } from './prepared-response.js';
import {
  currentClaims,
  decideFor,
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
function methodOf(request: RequestHead): string | undefined {
  const named = ['x-forwarded-method', 'x-original-method'].flatMap((name) => headerOf(request, name) ?? []);
  if (request.method !== 'GET' || named.length === 0) named.push(request.method ?? '');
  return named.every((name) => name === named[0]) ? named[0] : undefined;
}

export function forwardRoute(app: App, service: Service): void {
  const { clock, config, log } = service;
  const identify = createIdentify(service);
  const anonymous = prepareResponse(identityHeaders({ token: '', claims: {} }, log));
  // A proxy asks with the same few URLs again and again.
  const parsed = new LRUCache<string, Options>({ max: 200, maxSize: 200_000, sizeCalculation: (_, url) => url.length });

  function readOptions({ url, query }: FastifyRequest): Options {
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

  function sendRefusal(reply: FastifyReply, { claims }: Checked): void {
    if (!wantsPage(reply.request)) return void sendForbidden(reply);
    const next = allowedOrNone(service, originalUrl(reply.request));
    finishLater(reply, sendNoAccess(service, reply, claims, { next }));
  }

  function askToSignIn(reply: FastifyReply, { redirect }: Options): void {
    const { request } = reply;
    if (redirect && isPageNavigation(request, methodOf(request)))
      sendRedirect(reply, signInDetour(service, originalUrl(request) ?? config.successUrl));
    else sendSignedOut(service, reply);
  }

  function judge(asked: Options, checked: Checked | undefined): Decision {
    const now = clock();
    const verdict = checked && judgeByQuery(asked, checked.claims, now);
    if (checked && verdict === 'admit') return admission(checked, now);
    if (checked && verdict === 'refuse') return (reply) => sendRefusal(reply, checked);
    return (reply) => askToSignIn(reply, asked);
  }

  function decideWith(asked: Options, request: RequestHead): Decision {
    if (asked.preflight && isPreflight(request, methodOf(request))) return anonymous;
    return decideFor(identify(credentialsOf(config, request)), (checked) => judge(asked, checked));
  }

  function decide(request: RequestHead): Decision {
    const asked = parsed.get(request.url ?? '');
    // A new URL waits for Fastify to read its query.
    return asked
      ? decideWith(asked, request)
      : (reply) => carryOut(reply, decideWith(readOptions(reply.request), request));
  }

  const schema = {
    tags: ['Tokens'],
    summary: 'Forward auth for a reverse proxy',
    security: NEEDS.token,
    querystring: options,
  };
  routeForProxy(app, '/forward', schema, decide);
}
