import type { Json } from '../../../base/json.js';

const GOOGLE = /^https:\/\/accounts\.google\.com(\/|$)/;

/**
 * Whether a provider's `email_verified` says who holds the address today. Google checks an outside address once,
 * when a private account is made, and the mailbox may have changed hands since. This goes by the upstream too, since
 * Google can be set up without its preset.
 * https://developers.google.com/identity/gsi/web/guides/verify-google-id-token
 */
export function isEmailAuthority(
  provider: { preset?: string; upstream: string },
  profile: Json,
  email: string,
): boolean {
  if (provider.preset !== 'google' && !GOOGLE.test(provider.upstream)) return true;
  return Boolean(profile.hd) || /@(gmail|googlemail)\.com$/i.test(email);
}
