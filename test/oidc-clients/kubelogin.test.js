// kubelogin itself is not run. These are the requests that it makes with the recipe in docs/oidc-clients.md.
import { expect, test } from 'vitest';
import { oidcClient, startIssuer } from '../support/oidc.js';

test("kubelogin's redirect URI has no path, and it needs an ID token from every refresh", async () => {
  const { app } = await startIssuer({ clients: { kubernetes: { public: true, redirect_uris: 'http://localhost' } } });
  const kubelogin = oidcClient(app, 'kubernetes', { secret: null, redirect_uri: 'http://localhost:8000' });
  const tokens = await kubelogin.signIn({ scope: 'profile groups openid', access_type: 'offline', nonce: 'n' });
  const claims = { aud: 'kubernetes', preferred_username: 'ada', groups: ['dev', 'ops'] };
  for (const { id } of [tokens, await kubelogin.refresh(tokens)])
    expect({ ...id, groups: id.groups.toSorted() }).toMatchObject(claims);
});
