import { hasCode, PassmintError } from '../../base/errors.js';
import type { Json } from '../../base/json.js';
import { digest } from '../../base/random.js';
import { SECOND } from '../../base/time.js';
import { millisecondsOf } from '../../base/values.js';
import { signAccessToken, userinfoUrl } from '../../clients/access-token.js';
import { accessClaims } from '../../clients/claims.js';
import type { Client } from '../../clients/client.js';
import { entitlementOf } from '../../clients/grant.js';
import { signIdToken } from '../../clients/id-token.js';
import type { ClientContext } from '../../clients/issuer.js';
import { resourcesIn } from '../../clients/parameters.js';
import { refreshTokenFor } from '../../clients/refresh-tokens.js';
import type { Access } from '../../clients/scope.js';
import { recordEvent } from '../../events/record.js';
import { endGrants } from '../../sessions/ending-grants.js';
import type { Db } from '../../store/database.js';
import { type ClientGrant, findGrant, insertGrantRefreshToken, markGrantUsed } from '../../store/oidc-grants.js';
import { atomically, StaleRead, transaction } from '../../store/transactions.js';
import { holdUser } from '../../store/users.js';

export interface ClientTokens {
  access_token: string;
  token_type: 'Bearer';
  expires_in: number;
  scope: string;
  id_token?: string;
  refresh_token?: string;
}

export const invalidGrant = (detail?: string) => new PassmintError('invalid_grant', { detail });

/** Where the client and the resource each have a lifetime, the shorter one counts. */
export async function issueAccessToken(
  context: ClientContext,
  { client, resource, scope, notAfter }: Access & { notAfter?: number },
  grant_id: string,
  about: Json & { sub: string },
) {
  const lifetimes = [client.token_ttl ?? [], resource?.token_ttl ?? []].flat().map(millisecondsOf);
  const { token, claims } = await signAccessToken(context, {
    audience: resource?.url ?? userinfoUrl(context),
    claims: { ...about, client_id: client.id, scope: scope.join(' '), grant_id },
    ttl: lifetimes.length > 0 ? Math.min(...lifetimes) : undefined,
    notAfter,
  });
  const expires_in = claims.exp - claims.iat;
  const tokens: ClientTokens = { access_token: token, token_type: 'Bearer', expires_in, scope: scope.join(' ') };
  return { tokens, expiresAt: claims.exp * SECOND };
}

/** Another client's grant looks like one that does not exist. */
export async function requireGrant(context: ClientContext, client: Client, id: string | null | undefined) {
  const grant = id ? await findGrant(context.db, id, context.clock()) : undefined;
  if (grant?.client_id !== client.id) throw invalidGrant();
  return grant;
}

/** A token request may repeat the grant's resource, but not change it. */
export function checkResource({ oidc }: ClientContext, grant: ClientGrant, body: Json): void {
  if (resourcesIn(body).some((url) => oidc.resourceAt(url)?.id !== grant.resource_id))
    throw new PassmintError('invalid_target', { message: 'resource: is not the one that the user approved.' });
}

interface Issuing {
  /** Uses up the code or token that was shown. False if another request came first. */
  spend(tx: Db): Promise<boolean>;
  /** The refresh token that was shown. */
  previous?: string;
  /** This request has been answered before, so its refresh token is stored already. */
  isRepeat?: boolean;
  nonce?: string;
  scope?: string[];
}

/** The tokens are signed before anything is spent, so that a failing hook costs the client nothing. */
export async function issueForGrant(context: ClientContext, client: Client, grant: ClientGrant, issuing: Issuing) {
  const entitlement = await entitlementOf(context, client, grant, issuing.scope);
  if ('refusal' in entitlement) throw invalidGrant(entitlement.refusal);
  const { principal, scope } = entitlement;

  const about = await accessClaims(context, entitlement);
  const { tokens, expiresAt } = await issueAccessToken(context, entitlement, grant.id, about).catch(endedMeanwhile);
  if (scope.includes('openid'))
    tokens.id_token = await signIdToken(context, entitlement, grant, tokens.access_token, issuing.nonce).catch(
      endedMeanwhile,
    );
  if (client.grant_types.includes('refresh_token'))
    tokens.refresh_token = refreshTokenFor(context, grant.id, issuing.previous);

  await transaction(context.db, async (tx) => {
    await holdUser(tx, principal.user);
    const ends = { ends_at: principal.session.ends_at, used_until: expiresAt };
    if (!(await markGrantUsed(tx, grant.id, context.clock(), ends)) || !(await issuing.spend(tx)))
      throw new StaleRead();
    if (tokens.refresh_token && !issuing.isRepeat)
      await insertGrantRefreshToken(tx, digest(tokens.refresh_token), grant.id);
  });
  return tokens;
}

/** The grant's last second may pass while a hook runs. */
function endedMeanwhile(error: unknown): never {
  throw hasCode(error, 'invalid_token') ? invalidGrant() : error;
}

/** Either the client or a thief holds what the first use gave, and there is no telling which (RFC 9700). */
export async function reuseDetected(context: ClientContext, { id, user_id, client_id }: ClientGrant, what: string) {
  await atomically(context.db, async (tx) => {
    if ((await endGrants(context, tx, { id }, { quietly: true })).length > 0)
      await recordEvent(context, tx, 'token.reuse_detected', { user_id, client: client_id, grant: id });
  });
  return invalidGrant(`${what} of the client ${client_id} was used again, so its grant was ended.`);
}
