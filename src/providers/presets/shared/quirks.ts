// Quirks that several providers have.
import type { Json } from '../../../base/json.js';

/** For an issuer that may end in a slash, which is easily left out. */
export const acceptsTrailingSlash = (actual: string, expected: string): boolean =>
  actual === expected || actual === `${expected}/`;

/** For a provider that sends `email_verified: true` without having checked the address. */
export const unverifiedEmail = ({ email }: Json): Json => ({ email, email_verified: false });
