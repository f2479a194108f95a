import { PassmintError } from '../base/errors.js';
import type { Json } from '../base/json.js';
import { problemsOf } from '../base/values.js';
import { runHook } from '../events/hooks.js';
import type { Provider } from '../providers/definition.js';
import { type Identity, identitySchema } from '../providers/mapping/identity.js';
import { toIdentity, unusedValues, withDerived } from '../providers/mapping/mapping.js';
import { flatten } from '../providers/oauth/profile.js';
import { isEmailAuthority } from '../providers/presets/shared/email-authority.js';
import { findUserByIdentity, identitiesOf } from '../store/identities.js';
import { foldEmail } from '../store/users.js';
import type { AccountContext } from './context.js';
import type { Login } from './resolution.js';

/** Where the provider is no authority for the address, only an identity that already has it keeps it. */
async function provesEmail(
  { db }: AccountContext,
  provider: Provider,
  layers: Json[],
  { user_id, email = '' }: Identity,
) {
  if (provider.trust_email || isEmailAuthority(provider, flatten(layers), email)) return true;
  const owner = await findUserByIdentity(db, provider.id, user_id);
  if (!owner) return false;
  const linked = (await identitiesOf(db, owner.id)).find((identity) => identity.provider === provider.id);
  return [owner, linked?.facts].some(
    (known) => known?.email_verified && foldEmail(known.email ?? '') === foldEmail(email),
  );
}

/** Maps what a provider said, and lets the `resolveUser` hook change, match or refuse the result. */
export async function identify(
  context: AccountContext,
  provider: Provider,
  layers: Json[],
  data?: string,
): Promise<Login> {
  const { config, hooks, log } = context;
  const complete = withDerived(provider, layers);
  for (const problem of unusedValues(provider, complete)) log.warn({ provider: provider.id }, problem);
  const identity = toIdentity(provider, complete);
  const isEmailUnproven = identity.email_verified && !(await provesEmail(context, provider, layers, identity));
  if (isEmailUnproven) identity.email_verified = false;
  const hook = hooks.resolveUser;
  if (!hook) return { provider, identity, isEmailUnproven };

  const input = { provider: provider.id, profile: flatten(layers), identity, data };
  const {
    identity: changes,
    userId,
    refuse,
    ...unknown
  } = (await runHook('resolveUser', hook, input, config.outbound.timeout)) ?? {};
  if (refuse)
    throw new PassmintError('login_refused', {
      detail: `The resolveUser hook refused: ${String(refuse).slice(0, 300)}`,
    });
  const wrong = (what: string) =>
    new PassmintError('hook_failed', { detail: `The resolveUser hook returned ${what}.` });
  // A misspelt refusal must not let anyone in.
  if (Object.keys(unknown).length > 0)
    throw wrong(`${Object.keys(unknown).join(', ')}, but only identity, userId and refuse are known`);
  if (userId != null && typeof userId !== 'string') throw wrong('a userId that is not text');

  // What was verified of one address says nothing of another.
  const moved = changes?.email !== undefined && changes.email !== identity.email;
  const reset = moved
    ? { email_verified: false, domain: String(changes.email).split('@').at(-1)?.toLowerCase() }
    : undefined;
  const { data: changed, error } = identitySchema.safeParse({ ...identity, ...reset, ...changes });
  if (error) throw wrong(`an identity with a wrong ${Object.keys(problemsOf(error)).join(', ')}`);
  return { provider, identity: changed, isEmailUnproven, matchedTo: userId };
}
