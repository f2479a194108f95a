// Who is asking, and whether they may.
import type { FastifyRequest } from 'fastify';
import { ADMIN } from '../accounts/permissions.js';
import { PassmintError } from '../base/errors.js';
import { MINUTE } from '../base/time.js';
import type { Service } from '../service.js';
import { type Principal, principalOf } from '../sessions/principal.js';
import { sessionOf } from './browser-session.js';

const RECENT = 15 * MINUTE;

/** The user of the session cookie, with what they may do at this moment. */
export const signedIn = (service: Service, request: FastifyRequest): Promise<Principal | undefined> =>
  principalOf(service, sessionOf(request), true);

export async function requireSignedIn(service: Service, request: FastifyRequest): Promise<Principal> {
  const principal = await signedIn(service, request);
  if (!principal) throw new PassmintError('unauthenticated');
  return principal;
}

export const isRecentLogin = ({ clock }: Service, { session }: Pick<Principal, 'session'>): boolean =>
  clock() - session.authenticated_at <= RECENT;

/** For what would let a stolen session outlive itself: connecting a provider, and making an API key. */
export function requireRecentLogin(service: Service, principal: Pick<Principal, 'session'>): void {
  if (!isRecentLogin(service, principal)) throw new PassmintError('recent_login_required');
}

export interface Admin {
  /** For the audit log. */
  actor: string;
  /** Absent for the admin token and the console link. */
  principal?: Principal;
}

/** By the session cookie alone. Permissions are read on every request, so losing `admin` counts at once. */
export async function requireAdminSession(service: Service, request: FastifyRequest): Promise<Admin> {
  if (sessionOf(request)?.kind === 'console') return { actor: 'console-link' };
  const principal = await requireSignedIn(service, request);
  if (!principal.permissions.includes(ADMIN))
    throw new PassmintError('forbidden', { message: 'This needs the admin permission.' });
  return { actor: principal.user.id, principal };
}
