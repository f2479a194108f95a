// The site cookie stands for a session on one host. That host's app sees it, so it opens nothing else.

import { LRUCache } from 'lru-cache';
import { describeError, PassmintError } from '../../base/errors.js';
import { secretsMatch } from '../../base/random.js';
import { singleFlight } from '../../base/single-flight.js';
import { SECOND } from '../../base/time.js';
import { checkAccessToken, grantSuffix, signAccessToken } from '../../clients/access-token.js';
import { type Principal, principalById, sessionDraft } from '../../sessions/principal.js';
import { liveSession } from '../../sessions/session.js';
import type { Claims } from '../../tokens/claims.js';
import { isOutdated, noteUse } from '../../tokens/in-use.js';
import type { Revocable } from '../../tokens/revocations.js';
import { registeredClaims } from '../../tokens/sign.js';
import { renewalInterval } from '../gate.js';
import type { SiteContext, SiteHost } from './directory.js';

/** What is known of a site cookie's session. It is read again about once a minute. */
export interface SiteVisitor extends Revocable {
  claims: Claims;
  /** Only where the site has `pass_token=site`. */
  siteToken?: string;
  host: SiteHost;
}

/** With the epoch, so that a site which is turned off or deleted takes its cookies with it. */
export const siteCookieValue = ({ vault }: SiteContext, { site, name }: SiteHost, sessionId: string): string =>
  `${sessionId}.${vault.hash('site', `${sessionId} ${name} ${site.id} ${site.epoch}`)}`;

/** What the operator's JWT would say, for rules and headers. No such token is signed. */
export const visitorClaims = (context: SiteContext, principal: Principal): Claims => ({
  ...sessionDraft(context, principal).claims,
  ...registeredClaims(context.config.jwt, context.clock(), principal.endsAt),
});

async function signSiteToken(context: SiteContext, { site, origin }: SiteHost, { user, session, endsAt }: Principal) {
  const claims = {
    sub: user.id,
    username: user.username,
    client_id: `site:${site.id}`,
    grant_id: session.id,
    site_epoch: grantSuffix(site, undefined),
  };
  return (await signAccessToken(context, { audience: origin, claims, notAfter: endsAt })).token;
}

/** A promise only when a cookie has to be renewed, which reads the database. */
export type ReadSiteCookie = (
  host: SiteHost,
  cookies: string[],
) => SiteVisitor | undefined | Promise<SiteVisitor | undefined>;

export function createSiteCookieReader(context: SiteContext): ReadSiteCookie {
  const { clock, config, feed, log, revocations } = context;
  const maxAge = renewalInterval(config);
  const known = new LRUCache<string, SiteVisitor>({
    max: 10_000,
    maxSize: 12_000_000,
    sizeCalculation: (visitor) => JSON.stringify([visitor.claims, visitor.siteToken]).length,
  });
  const renewing = new Map<string, Promise<SiteVisitor | undefined>>();

  function holds(visitor: SiteVisitor, host: SiteHost): boolean {
    const now = clock();
    return (
      visitor.host.site === host.site &&
      visitor.host.origin === host.origin &&
      // While the database is unavailable, what was read serves for as long as a token would.
      (now - visitor.issuedAt < maxAge || feed.isFailing()) &&
      now < visitor.claims.exp * SECOND &&
      !revocations.covers(visitor) &&
      (!visitor.siteToken || checkAccessToken(context, visitor.siteToken) !== undefined)
    );
  }

  async function renew(host: SiteHost, cookie: string): Promise<SiteVisitor | undefined> {
    const [id = ''] = cookie.split('.');
    const expected = siteCookieValue(context, host, id);
    if (!secretsMatch(cookie, expected)) return undefined;
    const issuedAt = clock();
    // A new login of the same user cannot replace a cookie on this host, so its session stands in.
    const session = await liveSession(context, id);
    const principal = session && (await principalById(context, session.replaced_by ?? id, true));
    if (!principal) return void known.delete(cookie);
    const siteToken = host.site.pass_token === 'site' ? await signSiteToken(context, host, principal) : undefined;
    const claims = visitorClaims(context, principal);
    const visitor = { claims, siteToken, host, issuedAt, sid: principal.session.id, jti: '', username: undefined };
    known.set(expected, visitor);
    // The session may have ended while the token was being signed.
    return revocations.covers(visitor) ? undefined : visitor;
  }

  async function renewAny(host: SiteHost, cookies: string[]): Promise<SiteVisitor | undefined> {
    for (const cookie of cookies) {
      // A page's many requests share one renewal.
      const visitor = await singleFlight(renewing, `${host.origin} ${cookie}`, () => renew(host, cookie));
      if (visitor) return visitor;
    }
  }

  return (host, cookies) => {
    if (cookies.length === 0) return undefined;
    if (feed.isOffline(config.offlineGrace)) throw new PassmintError('store_unavailable');
    for (const cookie of cookies) {
      const visitor = known.get(cookie);
      if (!visitor || !holds(visitor, host)) continue;
      noteUse(revocations.inUse, visitor.sid, visitor.claims.recheck_at, clock);
      if (isOutdated(visitor.claims, clock()) && !feed.isFailing())
        renewAny(host, [cookie]).catch((error) =>
          log.warn({ detail: describeError(error) }, 'a site cookie could not be renewed'),
        );
      return visitor;
    }
    if (feed.isFailing()) throw new PassmintError('store_unavailable');
    return renewAny(host, cookies);
  };
}
