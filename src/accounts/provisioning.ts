// What a login changes in the store. It is planned from reads and then applied in one transaction.

import { isDeepStrictEqual } from 'node:util';
import { withoutEmpty } from '../base/json.js';
import { timedId } from '../base/random.js';
import { type EventData, type EventType, recordEvent } from '../events/record.js';
import { type Identity, PROFILE_FIELDS } from '../providers/mapping/identity.js';
import type { Db } from '../store/database.js';
import { confirmIdentity, insertIdentity, type LinkedIdentity, refreshIdentity } from '../store/identities.js';
import { passName } from '../store/names.js';
import { saveTeam } from '../store/teams.js';
import { StaleRead } from '../store/transactions.js';
import {
  foldEmail,
  holdUser,
  insertUser,
  type Profile,
  recordLogin,
  type Team,
  type User,
  updateUser,
} from '../store/users.js';
import { factsOf } from './admission.js';
import { bind, currentBinding } from './binding.js';
import type { AccountContext } from './context.js';
import type { Decision, Login } from './resolution.js';
import { chooseUsername, hashIdentity, type NameClaim } from './usernames.js';

export interface Plan {
  login: Login;
  decision: Decision;
  /** The user as the login leaves them. */
  user: User;
  link: LinkedIdentity;
  name?: NameClaim;
  events: [EventType, EventData][];
}

export function blankUser({ config, clock }: AccountContext, username: string): User {
  const now = clock();
  const empty = {
    email: null,
    email_verified: false,
    profile: {},
    team: null,
    invited_at_provider: null,
    last_login_at: null,
  };
  return {
    ...empty,
    id: timedId(now),
    username,
    permissions: config.defaultPermissions,
    disabled: false,
    pending: false,
    version: 0,
    created_at: now,
  };
}

/** `decision` must be one that admits. */
export async function planLogin(
  context: AccountContext,
  login: Login,
  decision: Decision & { emailHolder?: User },
): Promise<Plan> {
  const { provider, identity, connectTo } = login;
  const now = context.clock();
  const qualify = await context.providers.qualifier(provider);
  const binding = await currentBinding(context.db, provider);
  const name = decision.user
    ? undefined
    : await chooseUsername(context, qualify(identity.username), hashIdentity(context, binding, identity.user_id));
  const before = decision.user ?? blankUser(context, name?.username ?? '');

  const { conflict, ...email } = planEmail(before, login, decision.emailHolder);
  const team = identity.team_id
    ? { id: qualify(identity.team_id), name: identity.team_name ?? identity.team_id }
    : null;
  // A provider that is only being connected fills gaps, and an absent field erases nothing.
  const profile = connectTo
    ? { ...profileOf(identity), ...before.profile }
    : { ...before.profile, ...profileOf(identity) };
  const isHeldBack = !decision.user && provider.require_approval;
  const user = {
    ...before,
    ...email,
    ...(isHeldBack && { disabled: true, pending: true }),
    profile,
    team: planTeam(before, login, team, !decision.linked, qualify),
    invited_at_provider: before.invited_at_provider === provider.id ? null : before.invited_at_provider,
  };
  const link = {
    provider: provider.id,
    subject: identity.user_id,
    user_id: user.id,
    facts: factsOf(identity),
    created_at: now,
    last_login_at: now,
  };

  const events: Plan['events'] = [];
  if (!decision.user) events.push(['user.registered', { email: user.email }]);
  else if (!decision.linked)
    events.push(['identity.connected', { provider_user_id: identity.user_id, rule: decision.rule }]);
  if (isHeldBack) events.push(['user.pending', { email: user.email }]);
  if (decision.user && user.email !== before.email)
    events.push(['user.email_updated', { email: user.email, previous_email: before.email }]);
  if (conflict) events.push(['user.email_conflict', { held_by: decision.emailHolder?.id }]);
  if (user.team?.id !== before.team?.id) events.push(['team.assigned', { team: user.team }]);
  return { login, decision, user, link, name, events };
}

function profileOf(identity: Identity): Profile {
  const names = Object.keys(PROFILE_FIELDS) as (keyof typeof PROFILE_FIELDS)[];
  return withoutEmpty({ ...Object.fromEntries(names.map((name) => [name, identity[name]])), urls: identity.urls });
}

/** Without `update_email`, a stored address is only ever filled in or confirmed. */
function planEmail(user: User, { provider, identity: { email, email_verified } }: Login, holder: User | undefined) {
  const kept = { email: user.email, email_verified: user.email_verified, conflict: false };
  if (!email) return kept;
  const same = user.email !== null && foldEmail(user.email) === foldEmail(email);
  if (same ? user.email_verified || !email_verified : user.email !== null && !provider.update_email) return kept;
  if (holder && holder.id !== user.id) return { ...kept, conflict: true };
  return { email, email_verified, conflict: false };
}

function planTeam(
  user: User,
  { provider }: Login,
  team: Team | null,
  isNewLink: boolean,
  qualify: (name: string) => string,
): Team | null {
  if (!provider.sync_teams) return user.team ?? (isNewLink || user.last_login_at === null ? team : null);
  // A provider that names no team takes the user out of its own teams, not out of another provider's.
  const isOwn = user.team && qualify(user.team.id.slice(provider.namespace.length)) === user.team.id;
  return team ?? (isOwn ? null : user.team);
}

/** Throws `StaleRead`, or a constraint's error, if the store has changed under the plan. */
export async function applyPlan(context: AccountContext, tx: Db, plan: Plan): Promise<void> {
  const { login, decision, user, link, name } = plan;
  const before = decision.user;
  const now = link.created_at;
  if (user.team && !isDeepStrictEqual(user.team, before?.team)) await saveTeam(tx, user.team, now);
  if (name) await passName(tx, name.hash, name.holder, 'user');
  if (!before) await insertUser(tx, { ...user, last_login_at: now });
  else if (decision.linked && isDeepStrictEqual(user, before)) await recordLogin(tx, before, now);
  else await updateUser(tx, before, { ...user, last_login_at: now });

  if (!decision.linked) {
    await bind(tx, login.provider);
    await insertIdentity(tx, link);
  } else if (!(await refreshIdentity(tx, link))) throw new StaleRead();
  await recordEvents(context, tx, plan);
}

/**
 * Like `applyPlan` for an identity that is linked already, but it is no login.
 * `factsAt` is when the provider was asked. Without it, the identity's facts stay as old as they are.
 */
export async function applyRecheck(
  context: AccountContext,
  tx: Db,
  plan: Plan,
  factsAt: number | undefined,
): Promise<void> {
  const { decision, user, link } = plan;
  const before = decision.user ?? user;
  if (user.team && !isDeepStrictEqual(user.team, before.team)) await saveTeam(tx, user.team, link.created_at);
  await (isDeepStrictEqual(user, before) ? holdUser(tx, before) : updateUser(tx, before, user));
  if (factsAt !== undefined) await confirmIdentity(tx, link, factsAt, context.clock());
  await recordEvents(context, tx, plan);
}

async function recordEvents(context: AccountContext, tx: Db, { user, link, events }: Plan): Promise<void> {
  for (const [type, data] of events) {
    await recordEvent(context, tx, type, {
      user_id: user.id,
      username: user.username,
      provider: link.provider,
      ...data,
    });
  }
}
