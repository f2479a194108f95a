// Who is asking, and whether they may.
import type { FastifyRequest } from 'fastify';
import { ADMIN } from '../accounts/permissions.js';
import { PassmintError } from '../base/errors.js';
import { MINUTE } from '../base/time.js';
import type { Service } from '../service.js';
import { type Grant, grantOf } from '../sessions/principal.js';
import { sessionOf } from './browser-session.js';

const RECENT = 15 * MINUTE;

/** The user of the session cookie, with what they may do at this moment. */
export const signedIn = (service: Service, request: FastifyRequest): Promise<Grant | undefined> =>
  grantOf(service, sessionOf(request), true);

export async function requireSignedIn(service: Service, request: FastifyRequest): Promise<Grant> {
  const grant = await signedIn(service, request);
  if (!grant) throw new PassmintError('unauthenticated');
  return grant;
}

export const isRecentLogin = ({ clock }: Service, { session }: Pick<Grant, 'session'>): boolean =>
  clock() - session.authenticated_at <= RECENT;

/** For what would let a stolen session outlive itself: connecting a provider, and making an API key. */
export function requireRecentLogin(service: Service, grant: Pick<Grant, 'session'>): void {
  if (!isRecentLogin(service, grant)) throw new PassmintError('recent_login_required');
}

export interface Admin {
  /** For the audit log. */
  actor: string;
  /** Absent for the admin token and the console link. */
  grant?: Grant;
}

/** By the session cookie alone. Permissions are read on every request, so losing `admin` counts at once. */
export async function requireAdminSession(service: Service, request: FastifyRequest): Promise<Admin> {
  if (sessionOf(request)?.kind === 'console') return { actor: 'console-link' };
  const grant = await requireSignedIn(service, request);
  if (!grant.permissions.includes(ADMIN))
    throw new PassmintError('forbidden', { message: 'This needs the admin permission.' });
  return { actor: grant.user.id, grant };
}
