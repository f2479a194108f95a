// The report of a connection test, which is the same for every protocol.
import type { ENDPOINTS } from './fields.js';

export interface Finding {
  check: string;
  status: 'ok' | 'warning' | 'failed' | 'skipped';
  detail: string;
  fix?: string;
}

export interface Diagnosis {
  provider: string;
  ok: boolean;
  checks: Finding[];
  endpoints: Partial<Record<'issuer' | 'scope' | (typeof ENDPOINTS)[number], string>>;
  callback_url: string;
  /** What a SAML identity provider is given in place of the callback URL. */
  sp_metadata_url?: string;
}

export type Result = Omit<Finding, 'check'>;

export const ok = (detail: string): Result => ({ status: 'ok', detail });
export const skipped = (detail: string): Result => ({ status: 'skipped', detail });
export const warning = (detail: string, fix: string): Result => ({ status: 'warning', detail, fix });
export const failed = (detail: string, fix?: string): Result => ({ status: 'failed', detail, fix });
