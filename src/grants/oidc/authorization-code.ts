import type { Json } from '../../base/json.js';
import { digest, secretsMatch } from '../../base/random.js';
import type { CodeBinding } from '../../clients/authorize.js';
import type { Client } from '../../clients/client.js';
import type { ClientContext } from '../../clients/issuer.js';
import { requiredText, textOf } from '../../clients/parameters.js';
import { findCode, spendCode } from '../../store/oidc-grants.js';
import { checkResource, invalidGrant, issueForGrant, requireGrant, reuseDetected } from './issue.js';

/** A verifier with no challenge is a downgrade (RFC 9700, section 4.8). */
const fitsChallenge = (challenge: string | undefined, verifier: string | undefined) =>
  challenge && verifier
    ? /^[\w.~-]{43,128}$/.test(verifier) && secretsMatch(digest(verifier), challenge)
    : !challenge && !verifier;

export async function redeemCode(context: ClientContext, client: Client, body: Json) {
  const code = await findCode(context.db, digest(requiredText(body, 'code')));
  if (!code) throw invalidGrant();
  const grant = await requireGrant(context, client, code.grant_id);
  const { redirectUri, challenge, nonce }: CodeBinding = JSON.parse(code.request);

  // These come first, so that whoever has only seen a code cannot end its grant.
  if (textOf(body, 'redirect_uri') !== redirectUri)
    throw invalidGrant(`The client ${client.id} sent a different redirect_uri than in its authorization request.`);
  if (!fitsChallenge(challenge, textOf(body, 'code_verifier')))
    throw invalidGrant(`The code_verifier of the client ${client.id} does not match its code_challenge.`);
  if (code.used) throw await reuseDetected(context, grant, 'A code');
  if (code.expires_at <= context.clock()) throw invalidGrant();
  checkResource(context, grant, body);
  return issueForGrant(context, client, grant, { nonce, spend: (tx) => spendCode(tx, code.hash) });
}
