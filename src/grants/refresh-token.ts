import { PassmintError } from '../base/errors.js';
import { digest } from '../base/random.js';
import { recordEvent } from '../events/record.js';
import type { Service } from '../service.js';
import { endSessions } from '../sessions/ending.js';
import { grantById, grantOf, sessionDraft } from '../sessions/principal.js';
import { atomically, retryOnRace, StaleRead, transaction } from '../store/database.js';
import { findRefreshToken, insertRefreshToken, spendRefreshToken } from '../store/refresh-tokens.js';
import { findSession, type Session } from '../store/sessions.js';
import { isSessionless } from '../tokens/claims.js';
import { mintAnswer, type TokenAnswer } from '../tokens/mint.js';
import { successorDraft } from './shared-key.js';

/** A live JWT buys one that says no more than it does, and the idle timer runs on. */
export async function refreshByJwt(service: Service, token: string): Promise<TokenAnswer> {
  if (!service.config.refreshByToken) {
    throw new PassmintError('invalid_token', {
      message: 'A JWT buys no new one here. Use the session cookie or a refresh token.',
    });
  }
  const checked = service.checker.check(token);
  if (!checked) throw new PassmintError('invalid_token');
  const grant = isSessionless(checked.claims) ? undefined : await grantById(service, checked.sid, false);
  const draft = grant ? sessionDraft(service, grant, checked.claims) : await successorDraft(service, checked);
  if (!draft) throw new PassmintError('invalid_token', { message: 'This token cannot be refreshed.' });
  return mintAnswer(service, draft);
}

/** The successor is a keyed hash of the token, so every replica gives a repeat the same one without storing it. */
export function rotateRefreshToken(service: Service, token: string, clientId?: string): Promise<TokenAnswer> {
  const { config, clock, db, vault } = service;
  const successor = vault.hash('refresh', token);
  return retryOnRace(async () => {
    const row = await findRefreshToken(db, digest(token));
    const session = row && (await findSession(db, row.session_id, clock()));
    if (!row || !session || (clientId && session.kind === 'device' && session.client !== clientId))
      throw new PassmintError('invalid_token');
    if (row.used_at !== null && Math.max(0, clock() - row.used_at) >= config.refreshGrace)
      throw await reuseDetected(service, session);

    const grant = await grantOf(service, session, true);
    if (!grant) throw new PassmintError('invalid_token');
    const answer = await mintAnswer(service, sessionDraft(service, grant));
    if (row.used_at === null) {
      await transaction(db, async (tx) => {
        if (!(await spendRefreshToken(tx, row.hash, clock()))) throw new StaleRead();
        await insertRefreshToken(tx, digest(successor), session.id);
      });
    }
    return { ...answer, refresh_token: successor };
  });
}

/** Either the owner or a thief holds the successor, and there is no telling which (RFC 9700, section 4.14). */
async function reuseDetected(service: Service, { id, user_id }: Session): Promise<PassmintError> {
  await atomically(service.db, async (tx) => {
    if (await endSessions(service, tx, { id }))
      await recordEvent(service, tx, 'token.reuse_detected', { user_id, session: id });
  });
  return new PassmintError('invalid_token', {
    detail: 'A refresh token was used again after its grace period, so its session was ended.',
  });
}
