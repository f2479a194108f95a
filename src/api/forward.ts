import type { FastifyReply, FastifyRequest } from 'fastify';
import { LRUCache } from 'lru-cache';
import { z } from 'zod';
import { createGate } from '../access/gate.js';
import { PassmintError } from '../base/errors.js';
import { SECOND } from '../base/time.js';
import * as value from '../base/values.js';
import { cookiesOf, GATE_COOKIE } from '../http/cookies.js';
import { errorBody } from '../http/errors.js';
import { bearerOf, headerOf, parseInput } from '../http/input.js';
import { allowedReturnUrl, loginUrlFor, originalUrl } from '../http/return-url.js';
import { NEEDS } from '../http/schemas.js';
import type { App } from '../http/types.js';
import type { Service } from '../service.js';
import type { Checked } from '../tokens/checker.js';
import { type Claims, listOf } from '../tokens/claims.js';
import { identityHeaders } from './identity-headers.js';
import { prepareResponse, sendPrepared } from './prepared-response.js';

// Commas mean any of, and repeats mean all of. A comma inside a name is written "\,".
const rule = z
  .union([z.string(), z.array(z.string())])
  .transform((given) => [given].flat().map(value.splitList))
  .optional();

const options = z.object({
  permission: rule,
  group: rule,
  team: rule,
  redirect: value.flag.optional(),
  preflight: value.flag.optional(),
});
type Options = z.output<typeof options>;

/** A misspelt rule must not open the door. Other parameters pass, since some proxies append the visitor's query. */
const MISSPELT = /^((allow|require)(e?d)?[_-]?)?(permission|group|team)s?(\[\d*\])?$/i;

function passes({ permission, group, team }: Options, claims: Claims): boolean {
  const holds = (wanted: string[][] | undefined, held: unknown) =>
    !wanted || wanted.every((any) => listOf(held).some((name) => any.includes(name)));
  return holds(permission, claims.permissions) && holds(group, claims.groups) && holds(team, team && [claims.team?.id]);
}

/**
 * Whether the visitor used this method. A proxy either keeps it, or asks with GET and names it in one of two headers.
 * The visitor may have sent the other header, so all that name a method must agree.
 */
function usedMethod(request: FastifyRequest, method: string): boolean {
  const named = ['x-forwarded-method', 'x-original-method'].flatMap((name) => headerOf(request, name) ?? []);
  if (request.method !== 'GET' || named.length === 0) named.push(request.method);
  return named.every((name) => name === method);
}

const isPreflight = (request: FastifyRequest) =>
  usedMethod(request, 'OPTIONS') && 'origin' in request.headers && 'access-control-request-method' in request.headers;

function isPageNavigation(request: FastifyRequest): boolean {
  const {
    accept = '',
    'sec-fetch-mode': mode,
    'sec-fetch-dest': destination,
    'x-requested-with': by,
  } = request.headers;
  // A browser says what it is doing, but not over plain HTTP. There, and for other clients, it has to be guessed.
  const asksForPage = !destination && accept.includes('text/html') && by !== 'XMLHttpRequest';
  return usedMethod(request, 'GET') && !bearerOf(request) && (mode === 'navigate' || asksForPage);
}

export function forwardRoute(app: App, service: Service): void {
  const { checker, clock, config, log } = service;
  const gate = createGate(service);
  const anonymous = prepareResponse(identityHeaders({ token: '', claims: {} }, log));
  const signedOut = JSON.stringify({
    ...errorBody(new PassmintError('unauthenticated')),
    login_url: `${config.publicUrl}/login`,
  });
  const forbidden = JSON.stringify(errorBody(new PassmintError('forbidden')));
  // A proxy asks with the same few URLs again and again.
  const parsed = new LRUCache<string, Options>({ max: 200, maxSize: 200_000, sizeCalculation: (_, url) => url.length });

  function optionsOf({ url, query }: FastifyRequest): Options {
    const known = parsed.get(url);
    if (known) return known;
    const stray = Object.keys(query as object).find((name) => MISSPELT.test(name) && !(name in options.shape));
    if (stray)
      throw new PassmintError('invalid_request', {
        message: `${stray}: is not a rule. The rules are permission, group and team.`,
      });
    const fresh = parseInput(options, query);
    parsed.set(url, fresh);
    return fresh;
  }

  function admission({ responses, token, claims }: Checked, withoutGroups: boolean) {
    const kind = withoutGroups ? 'forwardWithoutGroups' : 'forward';
    responses[kind] ??= prepareResponse(
      identityHeaders({ token, claims: withoutGroups ? { ...claims, groups: [] } : claims }, log),
    );
    return responses[kind];
  }

  function respond(request: FastifyRequest, reply: FastifyReply, asked: Options, checked: Checked | undefined): void {
    const groupsEnd = checked?.claims.groups_exp;
    const isStale = groupsEnd !== undefined && clock() >= groupsEnd * SECOND;
    // Only a new login can tell whether a visitor whose groups are too old is still in them.
    if (checked && !(isStale && asked.group)) {
      if (passes(asked, checked.claims)) return void sendPrepared(reply, admission(checked, isStale));
      return void reply.code(403).header('cache-control', 'no-store').type('application/json').send(forbidden);
    }
    reply.header('cache-control', 'no-store');
    if (asked.redirect && isPageNavigation(request)) {
      return void reply.redirect(
        loginUrlFor(config, allowedReturnUrl(config, originalUrl(request) ?? config.successUrl)),
      );
    }
    reply.code(401).header('www-authenticate', 'Bearer').type('application/json').send(signedOut);
  }

  function decide(request: FastifyRequest, reply: FastifyReply): void {
    const asked = optionsOf(request);
    if (asked.preflight && isPreflight(request)) return void sendPrepared(reply, anonymous);
    const bearer = bearerOf(request);
    if (bearer !== undefined) return void respond(request, reply, asked, checker.check(bearer));

    const { [config.cookie.name]: token, [GATE_COOKIE]: gateCookie } = cookiesOf(request);
    const byToken = token ? checker.check(token) : undefined;
    if (byToken && gateCookie) gate.keepAlive(gateCookie, byToken);
    const checked = byToken ?? (gateCookie ? gate.recent(gateCookie) : undefined);
    if (checked || !gateCookie) return void respond(request, reply, asked, checked);
    if (service.feed.isFailing()) throw new PassmintError('store_unavailable');
    gate
      .open(gateCookie)
      .then((opened) => respond(request, reply, asked, opened))
      .catch((error) => reply.send(error));
  }

  // It responses from the first hook, before any body is read: a proxy may pass on the visitor's method and content type.
  const schema = {
    tags: ['Tokens'],
    summary: 'Forward auth for a reverse proxy',
    security: NEEDS.token,
    querystring: options,
  };
  const route = { url: '/forward', onRequest: decide, handler: decide };
  app.route({ ...route, method: 'GET', schema, exposeHeadRoute: false });
  app.route({ ...route, method: app.supportedMethods.filter((method) => method !== 'GET'), schema: { hide: true } });
}
