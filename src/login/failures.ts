import { describeError, type ErrorCode, PassmintError } from '../base/errors.js';
import type { Core } from '../core.js';
import { recordEvent } from '../events/record.js';

/** The users that refusals were about, for the audit log. */
export const refusedUsers = new WeakMap<Error, string>();

const OPERATORS_FAULT: ErrorCode[] = [
  'provider_misconfigured',
  'issuer_mismatch',
  'provider_changed',
  'provider_address_refused',
  'missing_user_id',
];

/** Puts a failed login in the audit log, and gives the error back to be thrown. */
export async function recordFailure(core: Core, provider: string, error: unknown): Promise<unknown> {
  if (!(error instanceof PassmintError) || error.code === 'store_unavailable') return error;
  const data = { provider, reason: error.code, detail: describeError(error) };
  await recordEvent(core, core.db, 'login.failed', { ...data, user_id: refusedUsers.get(error) });
  if (OPERATORS_FAULT.includes(error.code)) await recordEvent(core, core.db, 'provider.misconfigured', data);
  return error;
}
