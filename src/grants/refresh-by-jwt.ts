import { PassmintError } from '../base/errors.js';
import { principalById, sessionDraft } from '../sessions/principal.js';
import type { SessionContext } from '../sessions/session.js';
import { isSessionless } from '../tokens/claims.js';
import { mintResponse, type TokenAnswer } from '../tokens/mint.js';
import { successorDraft } from './shared-key.js';

/** Refreshes an unexpired JWT. The new one has no right that the old one lacks, and the idle timer runs on. */
export async function refreshByJwt(context: SessionContext, token: string): Promise<TokenAnswer> {
  if (!context.config.refreshByToken) {
    throw new PassmintError('invalid_token', {
      message:
        'Refreshing with a JWT is turned off by OAUTH2_REFRESH_BY_TOKEN. Use the session cookie or a refresh token.',
    });
  }
  const checked = context.checker.check(token);
  if (!checked) throw new PassmintError('invalid_token');
  const principal = isSessionless(checked.claims) ? undefined : await principalById(context, checked.sid, false);
  const draft = principal ? sessionDraft(context, principal, checked.claims) : await successorDraft(context, checked);
  if (!draft) throw new PassmintError('invalid_token', { message: 'This token cannot be refreshed.' });
  return mintResponse(context, draft);
}
