// What can help after each kind of failure. An error page offers nothing else.
import type { ErrorCode, PassmintError } from '../base/errors.js';
import type { MessageKey } from './messages/translator.js';

/** `retry` repeats what failed. `other_provider` is offered only where there are several. */
export type Action = 'retry' | 'sign_in' | 'other_account' | 'other_provider' | 'account';

export interface Remedy {
  title: MessageKey;
  advice?: MessageKey;
  /** The likeliest to help comes first. */
  actions: Action[];
}

const refused: Remedy = { title: 'failure.title.no_access', actions: ['other_account'] };
const unfinished: Remedy = { title: 'failure.title.unfinished', actions: ['sign_in'] };
const unavailable: Remedy = {
  title: 'failure.title.unavailable',
  advice: 'advice.report',
  actions: ['other_provider'],
};
const passing: Remedy = { title: 'failure.title', advice: 'advice.report_if_repeated', actions: ['retry'] };
const final: Remedy = { title: 'failure.title', actions: [] };

const REMEDIES: [Remedy, ErrorCode[]][] = [
  [
    { ...refused, advice: 'advice.ask_for_access' },
    ['forbidden', 'tenant_not_allowed', 'email_not_allowed', 'group_not_allowed', 'login_refused'],
  ],
  [{ ...refused, advice: 'advice.mistake' }, ['user_disabled', 'too_many_groups']],
  [refused, ['user_not_provisioned', 'email_mismatch']],
  [{ ...refused, advice: 'advice.report' }, ['token_too_large', 'username_taken']],
  [{ ...refused, advice: 'advice.verify_email', actions: ['sign_in', 'other_account'] }, ['email_not_verified']],
  [
    { ...unfinished, actions: ['sign_in', 'other_account'] },
    ['access_denied', 'account_exists', 'connect_only', 'exclusive_provider', 'approval_pending'],
  ],
  [
    unfinished,
    [
      ...(['invalid_state', 'state_replayed', 'state_expired', 'cookie_missing', 'browser_mismatch'] as const),
      ...(['provider_mismatch', 'code_rejected', 'unknown_provider'] as const),
    ],
  ],
  [
    unavailable,
    ['provider_misconfigured', 'provider_address_refused', 'provider_changed', 'issuer_mismatch', 'missing_user_id'],
  ],
  [{ title: 'failure.title.not_configured', advice: 'advice.set_up', actions: [] }, ['not_configured']],
  [{ title: 'signed_out.title', actions: ['sign_in'] }, ['unauthenticated']],
  [{ title: 'failure.title.recent_login', actions: ['sign_in'] }, ['recent_login_required']],
  [{ title: 'failure.title.not_found', actions: ['account'] }, ['not_found']],
  [{ ...final, actions: ['account'] }, ['identity_in_use', 'already_connected', 'last_identity']],
  [{ ...final, actions: ['retry'] }, ['rate_limited']],
  [{ ...final, advice: 'advice.open_yourself' }, ['cross_site_request']],
  [{ ...final, advice: 'advice.allow_origin' }, ['invalid_next']],
];

/** Any other fault of the service or a provider may pass. Any other mistake in a request would only happen again. */
export const remedyFor = ({ code, status }: PassmintError): Remedy =>
  REMEDIES.find(([, codes]) => codes.includes(code))?.[0] ?? (status >= 500 ? passing : final);
