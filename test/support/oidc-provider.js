// A real, certified OpenID provider, with a sign-in form of the tests' own.
import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { exportJWK, generateKeyPair } from 'jose';
import Provider from 'oidc-provider';
import { listen } from './machine.js';

const { privateKey } = await generateKeyPair('RS256', { extractable: true });
const KEY = await exportJWK(privateKey);

const page = (body) => `<!doctype html><html lang="en"><title>Provider</title><main>${body}</main></html>`;
const FORM = page('<form method="post"><label>Login <input name="login"></label><button>Sign in</button></form>');

/**
 * Any login name signs in. A `login_hint` skips the form, for agents. `client` adds to the client's registration,
 * which needs `redirect_uris`.
 */
export async function startOidcProvider(client, { accounts = {} } = {}) {
  const server = createServer();
  const issuer = `http://127.0.0.1:${await listen(server)}`;
  const registration = { client_id: 'passmint', client_secret: 'secret-of-the-test-client', ...client };
  const provider = new Provider(issuer, {
    clients: [registration],
    jwks: { keys: [KEY] },
    // Providers on one host would otherwise share their cookies.
    cookies: { keys: [randomUUID()], names: { session: `session_${server.address().port}` } },
    claims: { profile: ['name', 'preferred_username', 'groups'], email: ['email', 'email_verified'] },
    ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
    features: {
      devInteractions: { enabled: false },
      revocation: { enabled: true },
      backchannelLogout: { enabled: true },
      rpInitiatedLogout: {
        logoutSource(context, form) {
          context.body = page(`${form}<button form="op.logoutForm" name="logout" value="yes">Sign out</button>`);
        },
        postLogoutSuccessSource(context) {
          context.body = page('Signed out at the provider');
        },
      },
    },
    // Its own client refuses loopback, where the service under test is.
    fetch: (url, { dispatcher: _, ...options }) => fetch(url, options),
    renderError(context, error) {
      context.body = error;
    },
    findAccount: (_context, sub) => ({
      accountId: sub,
      claims: () => ({
        sub,
        name: `${sub} Example`,
        preferred_username: sub,
        email: `${sub}@example.org`,
        email_verified: true,
        ...accounts[sub],
      }),
    }),
  });

  async function interact(request, response) {
    const { params, session, prompt } = await provider.interactionDetails(request, response);
    const known = prompt.name === 'consent' ? session.accountId : params.login_hint;
    const accountId = new URLSearchParams(await text(request)).get('login') ?? known;
    if (!accountId) return response.writeHead(200, { 'content-type': 'text/html' }).end(FORM);
    const grant = new provider.Grant({ accountId, clientId: params.client_id });
    grant.addOIDCScope(params.scope);
    await provider.interactionFinished(request, response, {
      login: { accountId },
      consent: { grantId: await grant.save() },
    });
  }

  const handle = provider.callback();
  server.on('request', (request, response) =>
    (request.url.startsWith('/interaction/') ? interact : handle)(request, response),
  );
  const { client_id, client_secret } = registration;
  return {
    provider,
    issuer,
    fields: { issuer, client_id, client_secret },
    env: { OAUTH2_ISSUER: issuer, OAUTH2_CLIENT_ID: client_id, OAUTH2_CLIENT_SECRET: client_secret },
  };
}

/** Fills in the provider's form in Chromium. */
export async function signInAtProvider(page, login) {
  await page.getByLabel('Login').fill(login);
  await page.getByRole('button', { name: 'Sign in' }).click();
}
