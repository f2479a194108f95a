// For an app that receives the provider's redirect itself, and gets its tokens in a response, not in cookies.

import { PassmintError } from '../base/errors.js';
import { randomSecret } from '../base/random.js';
import { finishLogin } from '../login/login.js';
import { passed } from '../login/passed-tokens.js';
import { takeLogin } from '../login/pending-logins.js';
import { upstreamLogoutUrl } from '../sessions/logout.js';
import { type Grant, missingField } from './grant.js';

export const appFlowGrant: Grant = {
  type: 'authorization_code',
  implied: ({ api_key, code, state }) => !api_key && (code || state),
  async issue(service, { body, origin, loginCookies: cookies, isCrossSite }) {
    const { grant_type, provider, code, state, code_verifier, iss, user } = body;
    // With no state this is a standard OAuth client, and its code is not from here.
    if (grant_type && !state) throw new PassmintError('unsupported_grant_type');
    if (!provider || !code || !state) throw missingField(provider ? (code ? 'state' : 'code') : 'provider');
    // Without a verifier the cookie is the only proof.
    if (!code_verifier && isCrossSite) throw new PassmintError('cross_site_request');
    const pending = await takeLogin(service, {
      state,
      provider,
      cookies,
      app: { verifier: code_verifier || undefined },
    });
    const callback = new URLSearchParams({ code, state, ...(iss && { iss }), ...(user && { user }) });
    const { session, response, tokens } = await finishLogin(service, pending, callback, { id: randomSecret(), origin });
    if (!response) throw new Error('the state of an app led to a browser session');
    const logout_url = (await upstreamLogoutUrl(service, session)) ?? `${service.config.publicUrl}/logout`;
    const provider_tokens = pending.provider.pass_tokens ? passed(tokens) : undefined;
    return { ...response, logout_url, data: pending.data, provider_tokens };
  },
};
