// A provider's own rules on who may sign in. They are held against every login, and again whenever a token is minted.
import { type ErrorCode, PassmintError } from '../base/errors.js';
import { matchesGlob } from '../base/glob.js';
import { withoutEmpty } from '../base/json.js';
import type { Provider } from '../providers/definition.js';
import type { Identity } from '../providers/mapping/identity.js';
import type { Facts } from '../store/identities.js';
import { foldEmail } from '../store/users.js';

type Check = (provider: Provider, facts: Facts) => ErrorCode | undefined;

const allowedTenant: Check = ({ allowed_tenants = [] }, { tenant = '' }) =>
  allowed_tenants.length > 0 && !allowed_tenants.includes(tenant) ? 'tenant_not_allowed' : undefined;

const allowedEmail: Check = ({ allowed_domains = [], allowed_emails = [] }, { email, email_verified, domain = '' }) => {
  if (allowed_domains.length + allowed_emails.length === 0) return undefined;
  if (!email || !email_verified) return 'email_not_verified';
  const listed = allowed_emails.some((allowed) => foldEmail(allowed) === foldEmail(email));
  return listed || allowed_domains.some((allowed) => matchesGlob(allowed, domain)) ? undefined : 'email_not_allowed';
};

const allowedGroup: Check = ({ allowed_groups = [] }, { groups = [] }) =>
  allowed_groups.length > 0 && !groups.some((group) => allowed_groups.includes(group))
    ? 'group_not_allowed'
    : undefined;

const CHECKS = {
  allowed_tenants: allowedTenant,
  'allowed_domains and allowed_emails': allowedEmail,
  allowed_groups: allowedGroup,
};

/** What a rule was held against, for the log. */
function arrived(code: ErrorCode, { groups_filter }: Provider, { tenant, email, domain, groups = [] }: Facts): string {
  if (code === 'tenant_not_allowed') return tenant ? `The tenant is ${tenant}.` : 'No tenant arrived.';
  if (code === 'email_not_allowed')
    return domain ? `The domain is ${domain}.` : 'The provider has not verified the domain of this address.';
  if (code === 'email_not_verified')
    return email ? 'The email is not verified. See trust_email.' : 'No email arrived. Check scope and attribute_map.';
  const filtered = groups_filter?.length ? ' and passed groups_filter' : '';
  if (groups.length === 0) return `No groups arrived${filtered}. Check scope and attribute_map.`;
  const more = groups.length > 20 ? ` and ${groups.length - 20} more` : '';
  return `These groups arrived${filtered}: ${JSON.stringify(groups.slice(0, 20).map((name) => name.slice(0, 100)))}${more}.`;
}

/** The first rule that refuses, if any does. */
export function admissionRefusal(provider: Provider, facts: Facts): { rule: string; error: PassmintError } | undefined {
  for (const [rule, check] of Object.entries(CHECKS)) {
    const code = check(provider, facts);
    const detail = code && `Refused by ${rule}. ${arrived(code, provider, facts)}`;
    if (code) return { rule, error: new PassmintError(code, { detail }) };
  }
  return undefined;
}

export const factsOf = ({ email, email_verified, domain, tenant, groups, claims }: Identity): Facts =>
  withoutEmpty({ email, email_verified, domain, tenant, groups, claims });
