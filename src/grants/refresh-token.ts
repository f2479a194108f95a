import { hasCode, PassmintError } from '../base/errors.js';
import { digest } from '../base/random.js';
import { recordEvent } from '../events/record.js';
import { endSessions } from '../sessions/ending.js';
import { principalOf, sessionDraft } from '../sessions/principal.js';
import type { SessionContext } from '../sessions/session.js';
import { findRefreshToken, insertRefreshToken, spendRefreshToken } from '../store/refresh-tokens.js';
import { findSession, type Session } from '../store/sessions.js';
import { atomically, retryOnRace, StaleRead, transaction } from '../store/transactions.js';
import { mintResponse, type TokenAnswer } from '../tokens/mint.js';
import { type Grant, missingField } from './grant.js';
import { narrowToScope } from './scope.js';

export const refreshTokenGrant: Grant = {
  type: 'refresh_token',
  async issue(context, { body: { refresh_token, client_id, scope } }) {
    if (!refresh_token) throw missingField('refresh_token');
    return rotateRefreshToken(context, refresh_token, client_id, scope).catch((error) => {
      throw hasCode(error, 'invalid_token') ? new PassmintError('invalid_grant', { detail: error.detail }) : error;
    });
  },
};

/** The successor is a keyed hash of the token, so every replica gives a repeat the same one without storing it. */
export function rotateRefreshToken(
  context: SessionContext,
  token: string,
  clientId?: string,
  scope?: string,
): Promise<TokenAnswer> {
  const { config, clock, db, vault } = context;
  const successor = vault.hash('refresh', token);
  return retryOnRace(async () => {
    const row = await findRefreshToken(db, digest(token));
    const session = row && (await findSession(db, row.session_id, clock()));
    if (!row || !session || (clientId && session.kind === 'device' && session.client !== clientId))
      throw new PassmintError('invalid_token');
    if (row.used_at !== null && Math.max(0, clock() - row.used_at) >= config.refreshGrace)
      throw await reuseDetected(context, session);

    const principal = await principalOf(context, session, true);
    if (!principal) throw new PassmintError('invalid_token');
    // Standard clients repeat scopes such as `openid`, which name no permission and so ask for no fewer.
    const named = narrowToScope(principal.permissions, scope);
    const permissions = named.length > 0 ? named : principal.permissions;
    const response = await mintResponse(context, sessionDraft(context, { ...principal, permissions }));
    if (row.used_at === null) {
      await transaction(db, async (tx) => {
        if (!(await spendRefreshToken(tx, row.hash, clock()))) throw new StaleRead();
        await insertRefreshToken(tx, digest(successor), session.id);
      });
    }
    return { ...response, refresh_token: successor, ...(scope && { scope: permissions.join(' ') }) };
  });
}

/** Either the owner or a thief holds the successor, and there is no telling which (RFC 9700, section 4.14). */
async function reuseDetected(context: SessionContext, { id, user_id }: Session): Promise<PassmintError> {
  await atomically(context.db, async (tx) => {
    if (await endSessions(context, tx, { id }))
      await recordEvent(context, tx, 'token.reuse_detected', { user_id, session: id });
  });
  return new PassmintError('invalid_token', {
    detail: 'A refresh token was used again after its grace period, so its session was ended.',
  });
}
