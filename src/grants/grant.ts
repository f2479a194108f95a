import { PassmintError } from '../base/errors.js';
import type { createIssuerKeys } from '../providers/oauth/workload-issuers.js';
import type { RequestOrigin, SessionContext } from '../sessions/session.js';
import type { TokenAnswer } from '../tokens/mint.js';

/** What the grants need beside sessions: the keys of the issuers that workload rules name. */
export type GrantContext = SessionContext & { issuerKeys: ReturnType<typeof createIssuerKeys> };

/** A request to `POST /token`. */
export interface TokenRequest {
  body: Partial<Record<string, string>>;
  origin: RequestOrigin;
  /** The secrets in the browser's login cookies. */
  loginCookies: string[];
  isCrossSite: boolean;
}

/** One way to get a token. */
export interface Grant {
  /** Its `grant_type`, if it has one. */
  type?: string;
  /** Whether a request with no `grant_type` means this grant. */
  implied?(body: TokenRequest['body']): unknown;
  /** True where the credential is a secret that a person chose, which is throttled more strictly. */
  guessable?: true;
  issue(context: GrantContext, request: TokenRequest): Promise<TokenAnswer>;
}

export const missingField = (names: string) =>
  new PassmintError('invalid_request', { message: `${names}: is required.` });
