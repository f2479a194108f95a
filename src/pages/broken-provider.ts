import { hasCode } from '../base/errors.js';

/** For `providers.find(…).catch`: a stored provider that has become invalid must not take a whole page with it. */
export function skipBroken(error: unknown): undefined {
  if (!hasCode(error, 'provider_misconfigured')) throw error;
}
