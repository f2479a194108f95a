// Tokens that no session stands behind and that a live one can still renew: the shared key's and the dserver plugin's.

import { isAdmin } from '../accounts/permissions.js';
import { PassmintError } from '../base/errors.js';
import { secretsMatch, timedId, timeOfId } from '../base/random.js';
import { SECOND, toSeconds } from '../base/time.js';
import type { SessionContext } from '../sessions/session.js';
import { nameHolder } from '../store/names.js';
import { findUser, findUserByName } from '../store/users.js';
import type { Checked } from '../tokens/checker.js';
import { listOf, TOKEN_ORIGINS } from '../tokens/claims.js';
import { type Draft, mintResponse, type TokenAnswer } from '../tokens/mint.js';
import { hashName } from '../tokens/revocations.js';
import type { Grant } from './grant.js';

async function userNamed({ config, db }: SessionContext, username: string) {
  // Where `sub` is the id, a name that is someone's id would speak for them.
  const byId = config.jwt.subject === 'id' ? await findUser(db, username.toLowerCase()) : undefined;
  return byId ?? findUserByName(db, username);
}

/** Deleted users' ids are not kept, so where `sub` is the id, whatever has the form of one counts. */
const isReserved = async (context: SessionContext, username: string) =>
  (context.config.jwt.subject === 'id' && timeOfId(username)) || nameHolder(context.db, hashName(context, username));

/** A refresh chain's `sid` ends in a keyed hash of the shared key, so that replacing a leaked key ends its chains. */
const refreshChainId = ({ config, vault }: SessionContext, id: string) =>
  `${id}.${vault.hash('refresh', `${id} ${config.sharedKey}`).slice(0, 16)}`;

async function sharedKeyDraft(
  context: SessionContext,
  username: string,
  sid: string,
  orig_iat: number,
): Promise<Draft> {
  const user = await userNamed(context, username);
  if (user && (user.disabled || (await isAdmin(context, user)))) {
    throw new PassmintError('forbidden', { message: 'The shared key cannot be used for a disabled user or an admin.' });
  }
  if (!user && (await isReserved(context, username))) {
    throw new PassmintError('forbidden', {
      message: 'The shared key cannot be used for the reserved name of a deleted or renamed user, or of a workload.',
    });
  }
  const { defaultPermissions: permissions, sessionTtl } = context.config;
  const claims = { sub: username, username, permissions, provider: TOKEN_ORIGINS.key, sid, orig_iat };
  return { claims, notAfter: orig_iat * SECOND + sessionTtl };
}

export const sharedKeyGrant: Grant = {
  implied: ({ api_key }) => api_key,
  guessable: true,
  issue: (context, { body }) => redeemSharedKey(context, body.api_key ?? '', body.username),
};

async function redeemSharedKey(
  context: SessionContext,
  key: string,
  username: string | undefined,
): Promise<TokenAnswer> {
  const { config, clock } = context;
  if (!username) throw new PassmintError('invalid_request', { message: 'username: is required with the shared key.' });
  if (!config.sharedKey) throw new PassmintError('api_key_not_configured');
  if (!secretsMatch(key, config.sharedKey)) throw new PassmintError('invalid_credentials');
  const now = clock();
  return mintResponse(
    context,
    await sharedKeyDraft(context, username, refreshChainId(context, timedId(now)), toSeconds(now)),
  );
}

/** The successor of such a token, or nothing if it is of another kind or may not be renewed. */
export async function successorDraft(context: SessionContext, { claims, sid }: Checked): Promise<Draft | undefined> {
  const orig_iat = claims.orig_iat ?? (claims.sid ? undefined : claims.iat);
  if (orig_iat === undefined) return undefined;
  const { sub, username = sub, email, name, provider, provider_user_id } = claims;
  const held = listOf(claims.permissions);

  if (provider === TOKEN_ORIGINS.key) {
    // A chain that the dserver plugin began has no such hash.
    const [id = '', keyHash] = sid.split('.');
    if (claims.sid && keyHash && !secretsMatch(sid, refreshChainId(context, id))) return undefined;
    const draft = await sharedKeyDraft(context, username, sid, orig_iat);
    return {
      ...draft,
      claims: { ...draft.claims, permissions: held.filter((one) => draft.claims.permissions?.includes(one)) },
    };
  }
  const user = await userNamed(context, username);
  if (user?.disabled) return undefined;
  const permissions = user ? held.filter((one) => user.permissions.includes(one)) : held;
  return {
    claims: { sub, username, email, name, provider, provider_user_id, permissions, sid, orig_iat },
    notAfter: orig_iat * SECOND + context.config.sessionTtl,
  };
}
