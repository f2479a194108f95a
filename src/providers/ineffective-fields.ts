// Fields that are valid, but do not do what the operator will expect of them.
import type { Provider } from './definition.js';
import { type FieldName, hasScope } from './fields.js';
import { usesGroups } from './mapping/groups.js';

/** What is known only after discovery. */
interface Discovered {
  logout_url?: string;
  scope: string;
  offersGroups: boolean;
}

/** Each such field, with the reason and the fix. */
export function ineffectiveFields(provider: Provider, discovered?: Discovered): [FieldName, string][] {
  const { given, quirks, issuer, client_secret, auth_method = 'auto' } = provider;
  const signs = auth_method === 'private_key_jwt' || (auth_method === 'auto' && !client_secret);
  const usesKey = provider.key && (quirks.clientSecret ? !client_secret : signs);
  const mayDiscover = !discovered && issuer && quirks.discovery !== false;
  const noIssuer = !issuer && 'ID tokens are ignored without an issuer. Set issuer.';
  const reasons: Partial<Record<FieldName, string | false>> = {
    provider_logout:
      !(provider.logout_url || discovered?.logout_url || mayDiscover) &&
      'the provider names no logout endpoint. Set logout_url, if it has one.',
    post_logout_redirect_uri: !provider.provider_logout && 'provider_logout is off. Turn that on.',
    pass_tokens: !provider.app_redirect_uris?.length && 'only the app flow passes tokens on. Set app_redirect_uris.',
    client_secret: (signs || auth_method === 'none') && `the auth method is ${auth_method}. Remove one of the two.`,
    private_key: !usesKey && 'the client does not sign with it. Remove client_secret, or check auth_method.',
    key_id: !provider.key && 'there is no private_key. Set that, or remove this.',
    apple_team_id: !quirks.clientSecret && 'this provider does not use a signed client secret. Remove it.',
    tenant: !quirks.tenant && 'this preset has no tenants. Remove it.',
    jwks_url: noIssuer,
    id_token_algorithm: noIssuer,
  };
  const ineffective = (Object.entries(reasons) as [FieldName, string | false][])
    .filter(([name, reason]) => reason && given[name])
    .map(([name, reason]): [FieldName, string] => [name, `has no effect, since ${reason}`]);
  if (provider.recheck && provider.pass_tokens)
    ineffective.push([
      'pass_tokens',
      'does not pass the refresh token on, since recheck needs it. Apps get the other tokens.',
    ]);
  if (discovered?.offersGroups && usesGroups(provider) && !hasScope(discovered.scope, 'groups'))
    ineffective.push(['scope', 'lacks groups, which the provider offers and the group rules may need. Add it.']);
  return ineffective;
}
