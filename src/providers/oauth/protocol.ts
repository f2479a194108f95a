import type { Core } from '../../core.js';
import type { Provider } from '../definition.js';
import type { Protocol } from '../protocol.js';
import { providerLogoutUrl } from './after-login.js';
import { authorizationUrl, redeemCode } from './code-flow.js';
import { fetchProfile } from './profile.js';
import { upstreamOf } from './upstream.js';

export function oauthProtocol({ outbound }: Core, provider: Provider): Protocol {
  const upstream = upstreamOf(outbound, provider);
  return {
    loginUrl: (attempt, asked) => authorizationUrl(upstream, attempt, attempt.challenge, asked),
    async authenticate(attempt, callback) {
      const tokens = await redeemCode(upstream, attempt, attempt.verifier, callback);
      const { layers, idToken } = await fetchProfile(upstream, attempt, tokens, callback);
      return { layers, tokens, session: idToken && { sub: idToken.sub, sid: idToken.sid, logoutHint: idToken.token } };
    },
    logoutUrl: (returnTo, hint) => providerLogoutUrl(upstream, returnTo, hint),
  };
}
