import { createHash } from 'node:crypto';
import { compactVerify } from 'jose/jws/compact/verify';
import { millisecondsOf } from '../base/values.js';
import { authenticationOf } from '../sessions/upstream-auth.js';
import type { ClientGrant } from '../store/oidc-grants.js';
import { signAsIssuer } from './access-token.js';
import { identityClaims } from './claims.js';
import type { Entitlement } from './entitlement.js';
import type { ClientContext } from './issuer.js';

export async function signIdToken(
  context: ClientContext,
  entitlement: Entitlement,
  grant: ClientGrant,
  accessToken: string,
  nonce?: string,
) {
  const { client, notAfter } = entitlement;
  // OpenID Connect Core, section 3.1.3.6.
  const at_hash = createHash('sha256').update(accessToken).digest().toString('base64url', 0, 16);
  const identity = await identityClaims(context, entitlement);
  const { token } = await signAsIssuer(context, 'JWT', {
    audience: client.id,
    claims: { ...identity, ...authenticationOf(grant), sid: grant.sid, at_hash, nonce },
    ttl: client.token_ttl === undefined ? undefined : millisecondsOf(client.token_ttl),
    notAfter,
  });
  return token;
}

export interface Hint {
  sub: string;
  sid: string;
  aud: string;
}

/** What an ID token of this issuer says, expired or not. Nothing for any other text. */
export async function readIdTokenHint({ config, oidc }: ClientContext, token: string): Promise<Hint | undefined> {
  const keyFor = ({ kid = '', typ }: { kid?: string; typ?: string }) => {
    const key = oidc.keys.find(kid);
    if (!key || key.revoked || typ !== 'JWT') throw new Error('it is not an ID token of this issuer');
    return key.publicKey;
  };
  const verified = await compactVerify(token, keyFor, { algorithms: ['RS256'] }).catch(() => undefined);
  const claims = verified && JSON.parse(Buffer.from(verified.payload).toString());
  return claims?.iss === config.oidc.issuer ? claims : undefined;
}
