import type { AccountContext } from '../accounts/context.js';
import { MINUTE } from '../base/time.js';
import type { Core } from '../core.js';
import { findSession, type Session, updateSession } from '../store/sessions.js';
import type { TokenContext } from '../tokens/context.js';

/** A session belongs to a user and mints tokens. */
export type SessionContext = AccountContext & TokenContext;

/** Where a request came from, as far as it says. */
export interface RequestOrigin {
  address?: string;
  name?: string;
}

export function newSession(
  { config, clock }: Core,
  id: string,
  kind: Session['kind'],
  origin: RequestOrigin,
  fields: Partial<Session>,
): Session {
  const now = clock();
  const expires_at = Math.min(now + config.sessionTtl, fields.expires_at ?? Number.POSITIVE_INFINITY);
  return {
    id,
    kind,
    ...{
      user_id: null,
      provider: null,
      subject: null,
      upstream_sub: null,
      upstream_sid: null,
      recheck_id: null,
      upstream_auth: null,
      first_session_id: null,
      id_token: null,
      data: null,
      replaced_by: null,
      browser_id: null,
      proxy_origin: null,
    },
    client: origin.name?.slice(0, 300) ?? null,
    address: origin.address?.slice(0, 64) ?? null,
    created_at: now,
    authenticated_at: now,
    last_seen_at: now,
    ...fields,
    expires_at,
    ends_at: Math.min(expires_at, now + config.sessionIdleTtl),
  };
}

/** Resets the idle timer, writing at most once a minute. Gives nothing if the session has ended meanwhile. */
export async function touch({ config, clock, db }: Core, session: Session): Promise<Session | undefined> {
  const now = clock();
  if (now - session.last_seen_at < Math.min(MINUTE, config.sessionIdleTtl / 10)) return session;
  // The end never moves back: a revocation is kept until then, and tokens may already reach that far.
  const ends_at = Math.max(session.ends_at, Math.min(session.expires_at, now + config.sessionIdleTtl));
  const columns = { last_seen_at: now, ends_at };
  return (await updateSession(db, session.id, columns)) ? { ...session, ...columns } : undefined;
}

export const liveSession = ({ db, clock }: Core, id: string) => findSession(db, id, clock());
