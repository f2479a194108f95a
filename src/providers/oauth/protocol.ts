import { without } from '../../base/json.js';
import type { Core } from '../../core.js';
import { withQuery } from '../../outbound/urls.js';
import type { Provider } from '../definition.js';
import { ineffectiveFields } from '../ineffective-fields.js';
import type { Protocol } from '../protocol.js';
import { authorizationUrl, redeemCode } from './code-flow.js';
import { fetchProfile } from './profile.js';
import { credentialOf, recheckUser, revokeCredential } from './recheck.js';
import { upstreamOf } from './upstream.js';

const warned = new WeakSet<Provider>();

export function oauthProtocol({ outbound, log }: Core, provider: Provider): Protocol {
  const upstream = upstreamOf(outbound, provider);
  return {
    async loginUrl(attempt, asked) {
      const metadata = await upstream.metadata();
      // Only discovery shows that some fields have no effect, and it waits for the first login.
      for (const [name, problem] of warned.has(provider) ? [] : ineffectiveFields(provider, metadata))
        log.warn({ provider: provider.id }, `${name} ${problem}`);
      warned.add(provider);
      return authorizationUrl(upstream, attempt, asked);
    },
    async authenticate(attempt, callback) {
      const tokens = await redeemCode(upstream, attempt, callback);
      const profile = await fetchProfile(upstream, tokens, callback);
      if (!provider.recheck) return profile;
      // A token that rotates can have only one holder, so no app gets it.
      return { ...profile, credential: credentialOf(upstream, profile), tokens: without(tokens, ['refresh_token']) };
    },
    recheck: (credential, keep) => recheckUser(upstream, credential, keep),
    revoke: (credential) => revokeCredential(upstream, credential),

    // OpenID Connect RP-Initiated Logout. With a URL that is set by hand, it does not wait for discovery.
    async logoutUrl(returnTo, id_token_hint) {
      const { provider_logout, logout_url, client_id, post_logout_redirect_uri = returnTo } = provider;
      const url = provider_logout ? (logout_url ?? (await upstream.metadata()).logout_url) : undefined;
      const own = provider.quirks.logoutParameters?.(post_logout_redirect_uri, provider);
      return url && withQuery(url, own ?? { client_id, post_logout_redirect_uri, id_token_hint });
    },
  };
}
