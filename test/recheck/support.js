import { expect } from 'vitest';
import { GRANT_SETTINGS } from '../support/grants.js';
import { startIssuer } from '../support/oidc.js';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;

/** A service that checks its users every ten minutes, admits the group `ops`, and has the client `wiki`. */
export async function startRechecking(settings, options) {
  const own = { OAUTH2_RECHECK: '10m', OAUTH2_ALLOWED_GROUPS: 'ops', OAUTH2_GROUPS_MAX_AGE: '12h' };
  const started = await startIssuer({
    settings: { ...GRANT_SETTINGS, JWT_ALGORITHM: 'ES256', OAUTH2_RATE_LIMIT: '0', ...own, ...settings },
    clients: { wiki: { scopes: 'openid,profile,email,groups,offline_access' } },
    ...options,
  });
  const { app, provider } = started;
  const sent = (endpoint, field) =>
    provider.requests.flatMap((request) => (request.endpoint === endpoint && request.form.get(field)) || []);
  return {
    ...started,
    ada: provider.users[0],
    /** The refresh tokens that the provider was shown, and those that it was asked to revoke. */
    refreshed: () => sent('token', 'refresh_token'),
    revoked: () => sent('revoke', 'token'),
    mint: ({ browser }) => browser.send(`${app.url}/token`),
    stored: () => app.service().db.selectFrom('rechecks').selectAll().execute(),
    reasons: async () => (await app.events('session.rechecked')).map(({ data }) => data.reason),
  };
}

/** For what happens in the background. */
export const eventually = (read) => expect.poll(read, { timeout: 20_000 });

/** Holds back the provider's token responses until `release` is called. `reached` resolves at the first request. */
export function stallTokens(provider) {
  const stall = {};
  const released = new Promise((resolve) => (stall.release = resolve));
  stall.reached = new Promise((resolve) => {
    provider.tokenResponse = (body) => {
      stall.token = body.refresh_token;
      resolve();
      return released.then(() => body);
    };
  });
  return stall;
}
