// The demo's OpenID client. It shares a port with Passmint, but talks to it only over HTTP, as any other software would.
import formbody from '@fastify/formbody';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { createRemoteJWKSet, jwtVerify } from 'jose';
import { LRUCache } from 'lru-cache';
import * as openid from 'openid-client';
import { describeError } from '../base/errors.js';
import { randomSecret } from '../base/random.js';
import { sendPage } from '../pages/layout.js';
import { Shell } from '../pages/ui/frames.js';
import { Card, Link, Note } from '../pages/ui/parts.js';
import type { Setup } from '../server/load-config.js';

const ID = 'wiki';
const COOKIE = 'demo_wiki';
const SECRET = randomSecret();

export const wikiSettings = (port: number) => ({
  OIDC_CLIENTS: ID,
  OIDC_CLIENT_WIKI_LABEL: 'Example Wiki',
  OIDC_CLIENT_WIKI_URL: `http://localhost:${port}/wiki`,
  OIDC_CLIENT_WIKI_SECRET: SECRET,
  OIDC_CLIENT_WIKI_REDIRECT_URIS: `http://localhost:${port}/wiki/callback`,
  OIDC_CLIENT_WIKI_POST_LOGOUT_REDIRECT_URIS: `http://localhost:${port}/wiki`,
  OIDC_CLIENT_WIKI_BACKCHANNEL_LOGOUT_URI: `http://127.0.0.1:${port}/wiki/backchannel-logout`,
});

/** The wiki's own session. */
interface Visit {
  verifier?: string;
  idToken?: string;
  claims?: openid.IDToken;
  /** Why the visitor is not signed in. */
  notice?: string;
}

const SignedOut = ({ notice }: Visit) => (
  <Card title="You are not signed in to the wiki">
    {notice && <Note tone="warn">{notice}</Note>}
    <p>If you are signed in to Passmint already, this asks you nothing. That is single sign-on.</p>
    <div class="buttons">
      <a class="button primary" href="/wiki/login">
        Sign in with Passmint
      </a>
    </div>
  </Card>
);

const SignedIn = ({ claims }: { claims: openid.IDToken }) => (
  <Card
    title={`Welcome to the wiki, ${claims.name ?? claims.preferred_username}`}
    action={
      <a class="button" href="/wiki/logout">
        Sign out
      </a>
    }
  >
    <p>
      To see single logout, log out on <a href="/">the demo's first page</a> or on{' '}
      <Link to="/account">your account page</Link>, and come back. Signing out here signs you out there too.
    </p>
    <Note tone="plain">These are the claims of the ID token that the wiki got.</Note>
    <pre id="claims">{JSON.stringify(claims, null, 2)}</pre>
  </Card>
);

export async function demoWiki(app: FastifyInstance, { config }: { config: Setup }): Promise<void> {
  const { issuer } = config.oidc;
  const home = `${config.baseUrl}/wiki`;
  const visits = new LRUCache<string, Visit>({ max: 1000 });
  const keys = createRemoteJWKSet(new URL(`${issuer}/jwks`));
  const discover = () =>
    openid.discovery(new URL(issuer), ID, SECRET, undefined, { execute: [openid.allowInsecureRequests] });
  const visitOf = (request: FastifyRequest): Visit => visits.get(request.cookies[COOKIE] ?? '') ?? {};

  function replaceVisit(reply: FastifyReply, visit: Visit): FastifyReply {
    const id = randomSecret();
    visits.delete(reply.request.cookies[COOKIE] ?? '');
    visits.set(id, visit);
    return reply.setCookie(COOKIE, id, { path: '/wiki', httpOnly: true, sameSite: 'lax' });
  }

  app.get('/wiki', (request, reply) => {
    const visit = visitOf(request);
    const title = 'Example Wiki';
    const about = 'This page plays other software, such as Gitea or Grafana, that signs in through OpenID Connect.';
    const body = (
      <Shell title={title} about={about} menu={<a href="/">Back to the demo</a>}>
        {visit.claims ? <SignedIn claims={visit.claims} /> : <SignedOut {...visit} />}
      </Shell>
    );
    return sendPage({ config }, reply, { title, body, forOperators: true });
  });

  app.get('/wiki/login', async (_request, reply) => {
    const verifier = openid.randomPKCECodeVerifier();
    const url = openid.buildAuthorizationUrl(await discover(), {
      redirect_uri: `${home}/callback`,
      scope: 'openid profile email groups',
      code_challenge: await openid.calculatePKCECodeChallenge(verifier),
      code_challenge_method: 'S256',
    });
    return replaceVisit(reply, { verifier }).redirect(url.href);
  });

  app.get('/wiki/callback', async (request, reply) => {
    const checks = { pkceCodeVerifier: visitOf(request).verifier ?? 'none', idTokenExpected: true };
    const visit = await openid.authorizationCodeGrant(await discover(), new URL(request.url, home), checks).then(
      (tokens) => ({ idToken: tokens.id_token, claims: tokens.claims() }),
      (error) => ({ notice: `The sign-in did not finish: ${error.error ?? describeError(error)}.` }),
    );
    return replaceVisit(reply, visit).redirect(home);
  });

  app.get('/wiki/logout', async (request, reply) => {
    const { idToken: id_token_hint } = visitOf(request);
    if (!id_token_hint) return reply.redirect(home);
    const url = openid.buildEndSessionUrl(await discover(), { id_token_hint, post_logout_redirect_uri: home });
    return replaceVisit(reply, {}).redirect(url.href);
  });

  await app.register(formbody);
  app.post<{ Body?: { logout_token?: string } }>('/wiki/backchannel-logout', async (request, reply) => {
    const expected = { issuer, audience: ID, typ: 'logout+jwt', requiredClaims: ['sid'] };
    const token = await jwtVerify(request.body?.logout_token ?? '', keys, expected).catch(() => undefined);
    if (!token) return reply.code(400).send();
    for (const [id, { claims }] of [...visits]) {
      if (claims?.sid === token.payload.sid)
        visits.set(id, { notice: 'Passmint told the wiki to sign you out, by back-channel logout.' });
    }
    return reply.send();
  });
}
