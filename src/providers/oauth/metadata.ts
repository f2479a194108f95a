import type { ServerMetadata } from 'openid-client';
import { hasCode } from '../../base/errors.js';
import { isWebUrl } from '../../base/values.js';
import { isDiscoveryUrl, isPlainHttp } from '../../outbound/urls.js';
import { listOf } from '../../tokens/claims.js';
import type { Provider } from '../definition.js';
import { ENDPOINTS, hasScope } from '../fields.js';
import { usesGroups } from '../mapping/groups.js';
import { misconfigured, publicUrl, type Send } from './calls.js';
import { discover } from './discovery.js';
import { KEY_ALGORITHMS } from './remote-keys.js';

type Endpoint = (typeof ENDPOINTS)[number];

/** What is known of a provider: its own settings, over what discovery says. */
export interface Metadata extends Partial<Record<Endpoint, string>> {
  issuer?: string;
  authorization_url: string;
  token_url: string;
  /** What the paths in a preset's API calls are relative to. */
  apiBase?: string;
  scope: string;
  /** What a login asks for beside the scope, to get a refresh token. */
  offlineParameters: string;
  offersGroups: boolean;
  discovered: boolean;
  /** A document was looked for and not found, which is also what some gateways say during an outage. */
  provisional?: true;
  requiresIdToken: boolean;
  usesNonce: boolean;
  /** RFC 9207: every callback carries `iss`. */
  sendsIssuer: boolean;
  authMethods: string[];
  grantTypes: string[];
  /** What its ID tokens and logout tokens may be signed with. */
  algorithms: string[];
  userinfoAlgorithms: string[];
}

export const DISCOVERED_AS: Record<Endpoint, string> = {
  authorization_url: 'authorization_endpoint',
  token_url: 'token_endpoint',
  userinfo_url: 'userinfo_endpoint',
  jwks_url: 'jwks_uri',
  revocation_url: 'revocation_endpoint',
  logout_url: 'end_session_endpoint',
};

export async function loadMetadata(send: Send, provider: Provider): Promise<Metadata> {
  const { issuer, quirks } = provider;
  const byHand = provider.authorization_url && provider.token_url;
  if (!issuer || (byHand && (provider.jwks_url || quirks.discovery === false))) return combine(provider);
  try {
    return combine(provider, await discover(send, issuer, quirks.acceptsIssuer));
  } catch (error) {
    // A plain OAuth 2.0 provider may have an issuer and no document. An outage is no reason to check less.
    if (byHand && hasCode(error, 'provider_misconfigured')) return { ...combine(provider), provisional: true };
    throw error;
  }
}

function combine(provider: Provider, document?: ServerMetadata): Metadata {
  const endpoints = Object.fromEntries(
    ENDPOINTS.map((name) => [name, provider[name] ?? discovered(provider, document, name)]),
  );
  const { authorization_url, token_url, jwks_url } = endpoints;
  if (!authorization_url || !token_url) throw unusable(document, authorization_url ? 'token_url' : 'authorization_url');

  const advertised = listOf(document?.scopes_supported);
  const offersGroups = advertised.includes('groups') && provider.quirks.groupsScope !== false;
  const scope = scopeOf(provider, advertised, offersGroups);
  const { userinfo_url = provider.quirks.userinfo === false ? 'none' : '' } = provider.given;
  const algorithms = listOf(document?.id_token_signing_alg_values_supported);
  const isOidc = document ? algorithms.length > 0 || advertised.includes('openid') : provider.issuer && jwks_url;
  return {
    ...endpoints,
    issuer: document?.issuer ?? (isDiscoveryUrl(provider.issuer ?? '') ? provider.upstream : provider.issuer),
    authorization_url,
    token_url,
    userinfo_url: userinfo_url === 'none' ? undefined : endpoints.userinfo_url,
    apiBase: endpoints.userinfo_url ?? provider.site?.replace(/\/*$/, '/'),
    ...withOfflineAccess(provider, scope, document),
    offersGroups,
    discovered: document !== undefined,
    requiresIdToken: provider.quirks.oidc ?? Boolean(isOidc && hasScope(scope, 'openid')),
    usesNonce: provider.quirks.nonce !== false && (provider.quirks.oidc ?? hasScope(scope, 'openid')),
    sendsIssuer: document?.authorization_response_iss_parameter_supported === true,
    authMethods: listOf(document?.token_endpoint_auth_methods_supported),
    grantTypes: listOf(document?.grant_types_supported),
    algorithms: (algorithms.length > 0 ? algorithms : KEY_ALGORITHMS).concat(provider.id_token_algorithm ?? []),
    userinfoAlgorithms: listOf(document?.userinfo_signing_alg_values_supported),
  };
}

function scopeOf(provider: Provider, advertised: string[], offersGroups: boolean): string {
  if (provider.quirks.scope === false) return provider.scope ?? '';
  const offered = ['openid', 'profile', 'email'].filter((name) => advertised.includes(name));
  const scope = provider.scope ?? (offered.join(' ') || 'openid');
  const lacksGroups = usesGroups(provider) && offersGroups && !hasScope(scope, 'groups');
  return lacksGroups && !provider.given.scope ? `${scope} groups` : scope;
}

function withOfflineAccess({ recheck, quirks: { offline } }: Provider, scope: string, document?: ServerMetadata) {
  const isOffered = document && listOf(document.scopes_supported ?? ['offline_access']).includes('offline_access');
  // OpenID Connect Core, section 11, wants consent to be asked for, and some servers fail the login without it.
  const usual = isOffered &&
    !hasScope(scope, 'offline_access') && { scope: 'offline_access', parameters: 'prompt=consent' };
  const { scope: added = '', parameters = '' } = (recheck && (offline ?? usual)) || {};
  return {
    scope: added && !hasScope(scope, added) ? `${scope} ${added}`.trim() : scope,
    offlineParameters: parameters,
  };
}

function unusable(document: ServerMetadata | undefined, name: Endpoint) {
  const url = document?.[DISCOVERED_AS[name]];
  const problem =
    typeof url === 'string' && isWebUrl(url)
      ? `It names ${url.slice(0, 200)}, which is plain HTTP. If the provider is behind a proxy, tell it its public URL`
      : 'Check the issuer';
  return misconfigured(`Discovery gives no usable ${DISCOVERED_AS[name]}. ${problem}, or set ${name}.`);
}

function discovered(provider: Provider, document: ServerMetadata | undefined, name: Endpoint): string | undefined {
  const named = document?.[DISCOVERED_AS[name]];
  // Endpoints should be full URLs, but some providers give paths.
  const url = typeof named === 'string' && named.startsWith('/') ? URL.parse(named, document?.issuer)?.href : named;
  if (typeof url !== 'string' || !isWebUrl(url)) return undefined;
  const open = publicUrl(provider, url);
  return isPlainHttp(open) && !provider.allow_http ? undefined : open;
}
