import { PassmintError } from '../base/errors.js';
import { findGrant } from '../store/oidc-grants.js';
import { checkAccessToken, isSiteToken } from './access-token.js';
import { identityClaims } from './claims.js';
import { entitlementOf } from './grant.js';
import type { ClientContext } from './issuer.js';
import { findClient } from './lookup.js';
import { resourceKey } from './resource.js';
import { splitScope } from './scope.js';

/** OpenID Connect Core, section 5.3. */
export async function userinfo(context: ClientContext, token: string) {
  const claims = checkAccessToken(context, token)?.claims;
  const grant = claims && (await findGrant(context.db, claims.grant_id, context.clock()));
  const client = grant && (await findClient(context, grant.client_id));
  if (!claims || !grant || !client) throw new PassmintError('invalid_token');

  const entitlement = await entitlementOf(context, client, grant, splitScope(claims.scope));
  if ('refusal' in entitlement) throw new PassmintError('invalid_token', { detail: entitlement.refusal });
  if (!entitlement.scope.includes('openid'))
    throw new PassmintError('invalid_token', { message: 'The token does not have the openid scope.' });
  return identityClaims(context, entitlement);
}

/** RFC 7662. It reads no database. With `resource`, a token for anything else is not active. */
export function introspect(context: ClientContext, token: string, resource: string | undefined) {
  const claims = checkAccessToken(context, token)?.claims;
  if (!claims) return { active: false };
  const isForAnother =
    resource !== undefined &&
    (resourceKey(claims.aud) !== resourceKey(resource) || (isSiteToken(claims) && context.oidc.resourceAt(resource)));
  return isForAnother ? { active: false } : { ...claims, active: true, token_type: 'Bearer' };
}
