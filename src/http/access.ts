// Who is asking, and whether they may.

import type { FastifyReply, FastifyRequest } from 'fastify';
import { ADMIN } from '../accounts/permissions.js';
import { PassmintError } from '../base/errors.js';
import { MINUTE } from '../base/time.js';
import type { Actor } from '../events/actor.js';
import type { Service } from '../service.js';
import { type Principal, principalOf } from '../sessions/principal.js';
import { actorOf, assertMayDelegate, consoleActor } from '../sessions/rights-at-write.js';
import { mayHaveBody, sessionOf } from './browser-session.js';
import type { App } from './types.js';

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
  actor: Actor;
  /** Absent for the admin token and the console link. */
  principal?: Principal;
}

function assertAdmin({ permissions }: Principal): void {
  if (!permissions.includes(ADMIN))
    throw new PassmintError('forbidden', { message: 'This needs the admin permission.' });
}

/** By the session cookie alone. Permissions are read on every request and again at a write, so losing `admin` counts at once. */
export async function requireAdminSession(service: Service, request: FastifyRequest): Promise<Admin> {
  const session = sessionOf(request);
  if (session?.kind === 'console') return { actor: consoleActor(session) };
  const principal = await requireSignedIn(service, request);
  assertAdmin(principal);
  return { actor: actorOf(service, principal, assertAdmin), principal };
}

/** The actor for making an API key, which outlives the session that made it. */
export function keyMaker(service: Service, { actor, principal }: Admin): Actor {
  if (!principal) return actor;
  requireRecentLogin(service, principal);
  return {
    id: actor.id,
    async authorize() {
      const hold = await actor.authorize?.();
      await assertMayDelegate(service, principal);
      return async (tx) => hold?.(tx);
    },
  };
}

/** Runs a guard before any input is read and, since a client can hold its body back, once more after that. */
export function guardScope(app: App, guard: (request: FastifyRequest, reply: FastifyReply) => Promise<unknown>): void {
  app.addHook('onRequest', guard);
  app.addHook('preValidation', async (request, reply) => (mayHaveBody(request) ? guard(request, reply) : undefined));
}
