// The gate cookie lets `/auth/forward` outlast the JWT cookie. Apps behind the proxy see it, so it opens nothing else.

import { LRUCache } from 'lru-cache';
import { describeError } from '../base/errors.js';
import { secretsMatch } from '../base/random.js';
import { singleFlight } from '../base/single-flight.js';
import { MINUTE } from '../base/time.js';
import type { Config } from '../config/load.js';
import { principalById, sessionDraft } from '../sessions/principal.js';
import type { SessionContext } from '../sessions/session.js';
import { withProof } from '../store/vault.js';
import type { Checked } from '../tokens/checker.js';
import { isOutdated } from '../tokens/in-use.js';
import { mint } from '../tokens/mint.js';

/** How long what was read of a cookie's session is relied on. */
export const renewalInterval = ({ sessionIdleTtl }: Config): number => Math.min(MINUTE, sessionIdleTtl / 4);

/** Whether a browser sends the JWT and gate cookies to this URL. */
export function sharedCookiesReach({ baseUrl, cookie: { domain }, secure }: Config, url: URL): boolean {
  if (secure && url.protocol !== 'https:') return false;
  return domain ? `.${url.hostname}`.endsWith(`.${domain}`) : url.hostname === new URL(baseUrl).hostname;
}

export const gateValue = ({ vault }: SessionContext, sessionId: string): string => withProof(vault, 'gate', sessionId);

export interface Gate {
  /** The token that was minted for this cookie within the last minute, if it still holds. It reads nothing. */
  recent(cookie: string): Checked | undefined;
  /** A new token for the cookie's session, while that lives. */
  open(cookie: string): Promise<Checked | undefined>;
  /**
   * Resets the idle timer now and then, in the background, for a visitor whose JWT cookie still does the work.
   * Gives the token to go by, which is a newer one once the provider has been asked about the user again.
   */
  keepAlive(cookie: string, token: Checked): Checked;
}

export function createGate(context: SessionContext): Gate {
  const { checker, clock, config, feed, log } = context;
  const minted = new LRUCache<string, { token: string; at: number; withGroups?: Checked }>({
    max: 10_000,
    maxSize: 12_000_000,
    sizeCalculation: ({ token, withGroups }) => token.length + (withGroups?.claims.groups?.join().length ?? 0),
  });
  const opening = new Map<string, Promise<Checked | undefined>>();
  const touchAfter = config.sessionIdleTtl / 4;
  const maxAge = renewalInterval(config);

  async function remint(cookie: string): Promise<Checked | undefined> {
    const [id = ''] = cookie.split('.');
    if (!secretsMatch(cookie, gateValue(context, id))) return undefined;
    const at = clock();
    const principal = await principalById(context, id, true);
    if (!principal) return void minted.delete(cookie);
    const { token } = await mint(context, sessionDraft(context, principal));
    const checked = checker.check(token);
    // Groups that are too large for the token still count for rules.
    const withGroups = checked?.claims.groups_omitted && {
      ...checked,
      claims: { ...checked.claims, groups: principal.groups },
      responses: {},
    };
    minted.set(gateValue(context, id), { token, at, withGroups });
    return withGroups ?? checked;
  }

  // A page's many requests share one token.
  const open = (cookie: string) => singleFlight(opening, cookie, () => remint(cookie));

  function openInBackground(cookie: string): void {
    if (feed.isFailing()) return;
    open(cookie).catch((error) => log.warn({ detail: describeError(error) }, 'a session could not be kept alive'));
  }

  return {
    recent(cookie) {
      const known = minted.get(cookie);
      // While the database is unavailable, an older token serves for as long as any token does.
      const checked =
        known && (clock() - known.at < maxAge || feed.isFailing()) ? checker.check(known.token) : undefined;
      if (checked && isOutdated(checked.claims, clock())) openInBackground(cookie);
      return checked && (known?.withGroups ?? checked);
    },
    open,
    keepAlive(cookie, token) {
      const now = clock();
      if (token.issuedAt > now - touchAfter && !isOutdated(token.claims, now)) return token;
      const known = minted.get(cookie);
      const newer = known && isOutdated(token.claims, now) ? checker.check(known.token) : undefined;
      const current = newer?.sid === token.sid && newer.issuedAt > token.issuedAt ? newer : token;
      if ((known?.at ?? 0) <= now - touchAfter || isOutdated((newer ?? current).claims, now)) openInBackground(cookie);
      return current;
    },
  };
}
