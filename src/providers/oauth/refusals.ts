// What the token and revocation endpoints refuse, and whose fault that is.
import { type ErrorCode, PassmintError } from '../../base/errors.js';
import { isObject } from '../../base/json.js';
import type { Call, OutboundResponse } from '../../outbound/client.js';
import { bodyFieldsOf } from './calls.js';

export interface Refusal {
  status: number;
  error: string;
  description: string;
}

/** A refusal in the provider's own words. */
export class RefusalError extends PassmintError {
  readonly providerCode: string;
  readonly providerStatus: number;

  constructor(code: ErrorCode, { error, status }: Refusal, detail: string) {
    super(code, { detail });
    this.providerCode = error;
    this.providerStatus = status;
  }
}

const BAD_CLIENT = /^(invalid_client(_id)?|incorrect_client_credentials|bad_client_secret)$/;
const BAD_GRANT = /^(invalid_(grant|code|refresh_token)|bad_(verification_code|refresh_token)|code_already_used)$/;
const GRANT_IN_WORDS = [/\b(token|code)\b/i, /invalid|expired|revoked|already used|unable to parse/i];
const DEAD_REFRESH_TOKEN =
  /\b(invalid|expired|revoked) refresh.token\b|\brefresh.token is (invalid|expired|revoked)\b/i;

/** Some providers report errors under status 200, or as an object. */
export function refusalOf({ status, text }: OutboundResponse): Refusal | undefined {
  const body = bodyFieldsOf(text);
  const nested = isObject(body?.error) ? body.error : undefined;
  const words = nested?.message ?? body?.error_description ?? body?.message;
  const description = typeof words === 'string' ? words : '';
  const implied = DEAD_REFRESH_TOKEN.test(description) ? 'invalid_grant' : status === 401 && 'invalid_client';
  const error = nested ? (nested.type ?? 'error') : body?.error || implied;
  const isCode = typeof error === 'string' || typeof error === 'number';
  return error ? { status, error: isCode ? String(error) : 'error', description } : undefined;
}

/** Some providers give a dead code or refresh token a general error code, and say what it is only in words. */
export const blamesGrant = ({ status, error, description }: Refusal): boolean =>
  BAD_GRANT.test(error) ||
  (DEAD_REFRESH_TOKEN.test(description) && !BAD_CLIENT.test(error)) ||
  (status === 400 &&
    /^(invalid_request|unauthorized_client)$/.test(error) &&
    GRANT_IN_WORDS.every((words) => words.test(description)) &&
    !/client|secret|assertion|missing/i.test(description));

/** RFC 6749, section 5.2, keeps status 401 for a client that failed to authenticate, whatever the error is called. */
export const blamesClient = (refusal: Refusal): boolean =>
  !blamesGrant(refusal) &&
  (refusal.status === 401 || refusal.error === 'unauthorized_client' || namesCredentials(refusal));

export const namesCredentials = ({ error }: Refusal): boolean => BAD_CLIENT.test(error);

/** The refusal for the log. Providers quote what they were sent, so that is taken out. */
export function inWords({ error, description }: Refusal, { body, headers }: Call, secret = ''): string {
  const fields = [...new URLSearchParams(body)].filter(([name]) => !/^(\w+_(type|uri|hint)|client_id)$/.test(name));
  const secrets = [secret, headers?.authorization?.replace('Basic ', '') ?? '', ...fields.map(([, value]) => value)];
  const spellings = secrets.filter(Boolean).flatMap((value) => [value, encodeURIComponent(value)]);
  const text = description ? `${error} (${description})` : error;
  return spellings.reduce((rest, spelling) => rest.replaceAll(spelling, '…'), text).slice(0, 300);
}
