// Quirks that several providers have.
import type { Json } from '../../../base/json.js';
import type { Fields } from '../../fields.js';

/** For an issuer that may end in a slash, which is easily left out. */
export const acceptsTrailingSlash = (actual: string, expected: string): boolean =>
  actual === expected || actual === `${expected}/`;

/** For a provider that sends `email_verified: true` without having checked the address. */
export const unverifiedEmail = ({ email }: Json): Json => ({ email, email_verified: false });

/** For a provider whose endpoints are the same for all tenants, so that `tenant` limits nothing without this rule. */
export const onlyTenant = (tenant?: string): Fields => (tenant ? { allowed_tenants: [tenant] } : {});

/** The advice for a discovered issuer that only a preset can accept. */
export const presetHintFor = (issuer: string): string | undefined =>
  issuer.includes('{tenantid}') ? 'Use the microsoft preset.' : undefined;
