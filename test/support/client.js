import { decodeJwt } from 'jose';
import { call, createAgent } from './agent.js';

export const ADMIN_TOKEN = 'admin-token-for-tests-only';

/**
 * Ways to talk to a running service. `local` is where it listens, and `base` its public URL, which agents reroute
 * as a proxy would.
 */
export function clientFor(
  local,
  { OAUTH2_BASE_URL: base = local, OAUTH2_ROUTE_PREFIX: prefix = '/auth', OAUTH2_COOKIE_NAME, OAUTH2_COMPAT } = {},
) {
  const url = base + prefix;
  const cookieName = OAUTH2_COOKIE_NAME ?? (OAUTH2_COMPAT ? 'dserver_token' : 'auth_token');
  const send = (path, options) => call(local + prefix + path, options);
  const agent = () =>
    createAgent({ reroute: (target) => (target.startsWith(`${base}/`) ? local + target.slice(base.length) : target) });

  /** Goes to the provider and back, and gives the callback URL, not yet visited, or else the answer that ended it early. */
  async function begin(browser, { path = '/login', ...query } = {}) {
    const start = await browser.send(`${url}${path}?${new URLSearchParams(query)}`);
    if (!start.location?.includes('state=')) return { answer: start };
    const back = await browser.follow(start.location, (next) => next.startsWith(`${url}/callback`));
    return { callback: back.location, authorization: new URL(start.location).searchParams };
  }

  return {
    base,
    local,
    url,
    send,
    agent,
    begin,
    post: (path, json) => send(path, { method: 'POST', json }),
    admin: (method, path, json) => send(`/admin${path}`, { method, json, bearer: ADMIN_TOKEN }),
    /** The status with which `/verify` answers. */
    verify: async (token) => (await send('/verify', { json: { token } })).status,

    /** A whole login. Other options are the login URL's parameters. A failure gives `reason`, and a success `token` and `claims`. */
    async login({ browser = agent(), ...query } = {}) {
      const begun = await begin(browser, query);
      const answer = begun.answer ?? (await browser.send(begun.callback));
      const reason = (answer.location && new URL(answer.location).searchParams.get('reason')) ?? answer.body?.error;
      const token = answer.setCookies.map((line) => line.match(`^${cookieName}=([^;]+)`)?.[1]).find(Boolean);
      return { ...begun, browser, answer, location: answer.location, reason, token, claims: token && decodeJwt(token) };
    },
  };
}
