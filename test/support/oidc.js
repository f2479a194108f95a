// Passmint as an OpenID provider, and a client's side of its flows.
import { createHash, randomBytes } from 'node:crypto';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { decodeJwt } from 'jose';
import { onTestFinished } from 'vitest';
import { startWithProvider } from './passmint.js';

export const CLIENT_SECRET = 'a-client-secret-for-tests-0123456789';

export const ADA = {
  sub: 'ada',
  name: 'Ada Lovelace',
  given_name: 'Ada',
  family_name: 'Lovelace',
  picture: 'https://pictures.test/ada.png',
  email: 'ada@corp.test',
  email_verified: true,
  groups: ['ops', 'dev'],
};
export const BOB = { sub: 'bob', email: 'bob@corp.test', email_verified: false };

export const callbackOf = (id) => `https://${id}.test/callback`;

const definitionEnv = (kind, definitions) => ({
  [`OIDC_${kind}S`]: Object.keys(definitions).join(','),
  ...Object.fromEntries(
    Object.entries(definitions).flatMap(([id, fields]) =>
      Object.entries(fields).map(([name, value]) => [`OIDC_${kind}_${id}_${name}`.toUpperCase(), String(value)]),
    ),
  ),
});

/** The settings for these clients and resources. A client has a secret and a redirect URI unless it says otherwise. */
export function oidcEnv(clients, resources = {}) {
  const filled = Object.entries(clients).map(([id, fields]) => [
    id,
    { ...(!fields.public && { secret: CLIENT_SECRET }), redirect_uris: callbackOf(id), ...fields },
  ]);
  return { ...definitionEnv('CLIENT', Object.fromEntries(filled)), ...definitionEnv('RESOURCE', resources) };
}

export function pkce() {
  const code_verifier = randomBytes(32).toString('base64url');
  const code_challenge = createHash('sha256').update(code_verifier).digest('base64url');
  return { code_verifier, challenge: { code_challenge, code_challenge_method: 'S256' } };
}

const defined = (fields) => Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
const decodeHtml = (html) => html.replaceAll('&quot;', '"').replaceAll('&lt;', '<').replaceAll('&amp;', '&');

/** The hidden fields and the action of a page's first form. */
export function formOf({ text: html }) {
  const fields = [...html.matchAll(/<input type="hidden" name="(\w+)" value="([^"]*)"/g)];
  return {
    action: decodeHtml(/<form[^>]* action="([^"]*)"/.exec(html)[1]),
    fields: Object.fromEntries(fields.map(([, name, value]) => [name, decodeHtml(value)])),
  };
}

/** Where the link with this text leads. */
export const linkOf = (app, { text: html }, label) =>
  new URL(decodeHtml(new RegExp(`<a [^>]*href="([^"]*)"[^>]*>${label}`).exec(html)[1]), app.url).href;

/** One client of a running service. `secret: null` makes it a public one. */
export function oidcClient(app, id, { secret = CLIENT_SECRET, redirect_uri = callbackOf(id) } = {}) {
  const issuer = `${app.url}/oidc`;
  const credentials = { client_id: id, client_secret: secret ?? undefined };
  const post = (path, form, options) =>
    app.send(`/oidc${path}`, { form: defined({ ...credentials, ...form }), ...options });
  const parameters = (query) =>
    defined({ client_id: id, redirect_uri, response_type: 'code', scope: 'openid profile email groups', ...query });
  const url = (query) => `${issuer}/authorize?${new URLSearchParams(parameters(query))}`;
  // Passmint and the mock provider are on 127.0.0.1. A redirect to anywhere else is never followed.
  const isOutside = (next) => !next.startsWith('http://127.0.0.1:') || next.startsWith(redirect_uri);

  /** Follows redirects until a page or the client is reached. `returned` is what the client is sent. */
  async function visit(browser, start, options) {
    const first = await browser.send(start, options);
    const answer =
      first.location && !isOutside(first.location) ? await browser.follow(first.location, isOutside) : first;
    const returned = answer.location && Object.fromEntries(new URL(answer.location).searchParams);
    return { ...answer, browser, first, returned };
  }

  /** The response, with the claims of its tokens as `id` and `access`. */
  async function token(form, options) {
    const { status, headers, body } = await post('/token', form, options);
    const [idClaims, access] = [body.id_token, body.access_token].map((jwt) => jwt && decodeJwt(jwt));
    return { status, headers, ...body, id: idClaims, access };
  }

  const authorize = ({ browser = app.agent(), ...query } = {}) => visit(browser, url(query));
  const redeem = (code, form, options) =>
    token({ grant_type: 'authorization_code', code, redirect_uri, ...form }, options);

  /** Sends a page's form, with these further fields. */
  function submit(page, more) {
    const { action, fields } = formOf(page);
    return visit(page.browser, new URL(action, app.url).href, { form: { ...fields, ...more } });
  }

  return {
    ...{ issuer, parameters, url, post, visit, authorize, submit, token, redeem },
    /** A whole code flow with PKCE, in which any question is answered with yes. */
    async signIn(query) {
      const { code_verifier, challenge } = pkce();
      const reached = await authorize({ ...challenge, ...query });
      const { browser, returned } = reached.status === 200 ? await submit(reached, { decision: 'approve' }) : reached;
      if (!returned?.code) throw new Error(`no code: ${reached.status} ${JSON.stringify(returned ?? reached.text)}`);
      return { browser, code: returned.code, ...(await redeem(returned.code, { code_verifier })) };
    },
    refresh: ({ refresh_token }, form) => token({ grant_type: 'refresh_token', refresh_token, ...form }),
    userinfo: ({ access_token }) => app.send('/oidc/userinfo', { bearer: access_token }),
    isActive: async ({ access_token }, more) =>
      (await app.send('/oidc/introspect', { form: { token: access_token, ...more } })).body.active,
  };
}

/** The service with the mock provider, at which Ada and Bob can sign in. Each client is a field of the result. */
export async function startIssuer({ clients = { wiki: {} }, resources, settings, mock, ...options } = {}) {
  const env = { ...oidcEnv(clients, resources), ...settings };
  const users = [{ ...ADA }, { ...BOB }];
  const { app, provider } = await startWithProvider(env, { mock: { users, ...mock }, ...options });
  const sides = Object.entries(clients).map(([id, fields]) => [
    id,
    oidcClient(app, id, { secret: fields.public ? null : fields.secret, redirect_uri: fields.redirect_uris }),
  ]);
  return { app, provider, ...Object.fromEntries(sides) };
}

/** A client's web server. It keeps the requests that it gets, and `respond` may be replaced. */
export async function startReceiver() {
  const receiver = { requests: [], respond: (response) => response.end('Welcome back.') };
  const server = createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, receiver.url);
    const form = new URLSearchParams(await text(request));
    if (pathname !== '/favicon.ico')
      receiver.requests.push({ method: request.method, pathname, ...Object.fromEntries([...searchParams, ...form]) });
    receiver.respond(response, pathname);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return Object.assign(receiver, { url: `http://127.0.0.1:${server.address().port}` });
}
