// Who a login becomes. Nothing here writes, so `explain` runs the very same rules.

import { type ErrorCode, PassmintError } from '../base/errors.js';
import type { Provider } from '../providers/definition.js';
import type { Identity } from '../providers/mapping/identity.js';
import { findUserByIdentity, identitiesOf } from '../store/identities.js';
import { findUser, findUserByVerifiedEmail, foldEmail, type User } from '../store/users.js';
import { admissionRefusal, factsOf } from './admission.js';
import type { AccountContext } from './context.js';
import { isAdmin } from './permissions.js';

export interface Login {
  provider: Provider;
  identity: Identity;
  /** The provider calls the email verified, but is no authority for it. */
  isEmailUnproven?: boolean;
  /** The signed-in user who is connecting this identity. */
  connectTo?: string;
  /** The user that the `resolveUser` hook named. */
  matchedTo?: string;
}

/** An existing user, a new one (neither `user` nor `error`), or a refusal. */
export interface Decision {
  rule: string;
  user?: User;
  /** Whether the identity is linked to `user` already. */
  linked?: boolean;
  error?: PassmintError;
}

interface Case extends Login {
  context: AccountContext;
  /** The user that the identity is linked to. */
  owner: User | undefined;
  /** The user with the same address, if it is verified on both sides. */
  emailHolder: User | undefined;
}

type Outcome = Omit<Decision, 'rule'> | undefined;

const refuse = (code: ErrorCode, detail?: string) => ({ error: new PassmintError(code, { detail }) });

/** The first rule that gives an outcome decides. */
const RULES: Record<string, (login: Case) => Outcome | Promise<Outcome>> = {
  async connecting({ context, connectTo, owner }) {
    if (!connectTo) return undefined;
    if (owner) return owner.id === connectTo ? { user: owner, linked: true } : refuse('identity_in_use');
    const user = await findUser(context.db, connectTo);
    return user ? { user } : refuse('unauthenticated');
  },

  known_identity: ({ owner }) => owner && { user: owner, linked: true },

  async hook_match({ context, matchedTo }) {
    if (!matchedTo) return undefined;
    const user = await findUser(context.db, matchedTo);
    return user ? { user } : refuse('hook_failed', 'The resolveUser hook named a user who does not exist.');
  },

  added_beforehand: ({ provider, emailHolder }) =>
    emailHolder?.invited_at_provider === provider.id ? { user: emailHolder } : undefined,

  async verified_email({ context, provider, emailHolder }) {
    if (!emailHolder) return undefined;
    if (!provider.link_by_email)
      return refuse('account_exists', 'Another user has this verified email, and link_by_email is off.');
    if (emailHolder.invited_at_provider)
      return refuse(
        'account_exists',
        `The user with this address is pre-provisioned for the provider ${emailHolder.invited_at_provider}.`,
      );
    if (await isAdmin(context, emailHolder))
      return refuse('account_exists', 'An admin has this email, and admins are never linked by email.');
    return { user: emailHolder };
  },

  connect_only: ({ provider }) => (provider.connect_only ? refuse('connect_only') : undefined),

  auto_provision_off: ({ context }) => (context.config.autoProvision ? undefined : refuse('user_not_provisioned')),
};

/** Whichever rule found an existing user, each of these can still refuse. */
const GUARDS: Record<
  string,
  (login: Case, user: User, providers: string[], linked: boolean) => Outcome | Promise<Outcome>
> = {
  require_approval: (_, user) => (user.pending ? refuse('approval_pending') : undefined),

  disabled: (_, user) => (user.disabled ? refuse('user_disabled') : undefined),

  // A recycled address at the same provider is another person.
  one_identity_per_provider: ({ provider, connectTo }, _, providers, linked) =>
    !linked && providers.includes(provider.id)
      ? refuse(
          connectTo ? 'already_connected' : 'account_exists',
          'The user already has another identity at this provider.',
        )
      : undefined,

  async exclusive({ context, provider }, _, providers, linked) {
    if (linked && provider.exclusive) return undefined;
    for (const id of providers) {
      if (id !== provider.id && (await context.providers.find(id))?.exclusive)
        return refuse('exclusive_provider', `The user is linked to ${id}.`);
    }
    return undefined;
  },

  require_email_match({ provider, identity: { email, email_verified } }, user) {
    if (!provider.require_email_match) return undefined;
    if (!email || !user.email || foldEmail(email) !== foldEmail(user.email)) return refuse('email_mismatch');
    return email_verified ? undefined : refuse('email_not_verified');
  },
};

export async function resolveLogin(context: AccountContext, login: Login): Promise<Decision & { emailHolder?: User }> {
  const { db } = context;
  const { provider, identity } = login;
  const owner = await findUserByIdentity(db, provider.id, identity.user_id);
  const refusal = admissionRefusal(provider, factsOf(identity));
  if (refusal?.error.code === 'email_not_verified' && login.isEmailUnproven) {
    const detail = `Refused by ${refusal.rule}: the provider does not host this mailbox, so it cannot prove who owns the address. To accept it anyway, set trust_email.`;
    return { ...refusal, ...refuse('email_not_allowed', detail), user: owner };
  }
  if (refusal) return { ...refusal, user: owner };

  const { email, email_verified } = identity;
  const ownsEmail = email && owner?.email_verified && foldEmail(owner.email ?? '') === foldEmail(email);
  const holder = ownsEmail ? owner : email ? await findUserByVerifiedEmail(db, email) : undefined;
  const found: Case = { ...login, context, owner, emailHolder: email_verified ? holder : undefined };
  for (const [rule, apply] of Object.entries(RULES)) {
    const outcome = await apply(found);
    if (outcome)
      return {
        rule,
        ...outcome,
        ...(outcome.user && (await guard(found, outcome.user, outcome.linked))),
        emailHolder: holder,
      };
  }
  return { rule: 'new_user' };
}

async function guard(login: Case, user: User, linked = false): Promise<Decision | undefined> {
  const providers = (await identitiesOf(login.context.db, user.id)).map(({ provider }) => provider);
  for (const [rule, apply] of Object.entries(GUARDS)) {
    const outcome = await apply(login, user, providers, linked);
    if (outcome) return { rule, ...outcome };
  }
  return undefined;
}
