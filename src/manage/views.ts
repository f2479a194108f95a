// Users and what belongs to them, as the API, the pages and the commands show them.

import { allPages, mapPage } from '../base/paging.js';
import { toIso } from '../base/time.js';
import type { Core } from '../core.js';
import { apiKeysOf } from '../store/api-keys.js';
import { listEvents } from '../store/audit.js';
import { identitiesOf, type LinkedIdentity } from '../store/identities.js';
import { findConsents } from '../store/oidc-consents.js';
import { grantsOfUser } from '../store/oidc-grants.js';
import { listSessions, type Session } from '../store/sessions.js';
import type { Team, User } from '../store/users.js';
import { viewApiKey } from './api-keys.js';
import { viewConsent, viewGrant } from './client-grants.js';

export const viewUser = (user: User) => ({
  id: user.id,
  username: user.username,
  email: user.email,
  email_verified: user.email_verified,
  ...user.profile,
  urls: user.profile.urls ?? {},
  permissions: user.permissions,
  team: user.team,
  disabled: user.disabled,
  pending: user.pending,
  invited_at_provider: user.invited_at_provider,
  created_at: toIso(user.created_at),
  last_login_at: toIso(user.last_login_at),
});

export const viewIdentity = (link: LinkedIdentity & { username?: string }) => ({
  provider: link.provider,
  provider_user_id: link.subject,
  user_id: link.user_id,
  username: link.username,
  email: link.facts.email ?? null,
  email_verified: link.facts.email_verified ?? false,
  groups: link.facts.groups ?? [],
  created_at: toIso(link.created_at),
  last_login_at: toIso(link.last_login_at),
  checked_at: link.checked_at ? toIso(link.checked_at) : undefined,
});

export const viewSession = (session: Session & { username?: string | null }) => ({
  id: session.id,
  kind: session.kind,
  user_id: session.user_id,
  username: session.username,
  provider: session.provider,
  client: session.client,
  address: session.address,
  created_at: toIso(session.created_at),
  last_seen_at: toIso(session.last_seen_at),
  expires_at: toIso(session.ends_at),
});

export const viewTeam = (team: Team & { members: number; created_at: number }) => ({
  ...team,
  created_at: toIso(team.created_at),
});

export const describeUser = async ({ db }: Core, user: User) => ({
  ...viewUser(user),
  identities: (await identitiesOf(db, user.id)).map(viewIdentity),
});

/** Everything that is stored about a user, but for secrets. */
export async function exportUser({ db, clock }: Core, user: User) {
  const user_id = user.id;
  const sessions = await allPages(async (page) =>
    mapPage(await listSessions(db, { ...page, user_id }, clock()), (row) => ({ ...viewSession(row), data: row.data })),
  );
  return {
    user: viewUser(user),
    identities: (await identitiesOf(db, user_id)).map((link) => ({ ...link.facts, ...viewIdentity(link) })),
    sessions,
    api_keys: (await apiKeysOf(db, user_id)).map(viewApiKey),
    grants: (await grantsOfUser(db, user_id, clock())).map(viewGrant),
    consents: (await findConsents(db, { user_id })).map(viewConsent),
    events: await allPages((page) => listEvents(db, { ...page, user_id })),
  };
}
