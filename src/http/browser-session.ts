// The session cookie. Its value is never stored: a session's id is the hash of it.

import { Signer } from '@fastify/cookie';
import fastifySession from '@fastify/session';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { digest, randomSecret } from '../base/random.js';
import type { Config } from '../config/load.js';
import type { Service } from '../service.js';
import { liveSession } from '../sessions/session.js';
import type { Session as Row } from '../store/sessions.js';
import { publicPath, sameSiteOf } from './cookies.js';

export const SESSION_COOKIE = 'passmint_session';

declare module 'fastify' {
  interface Session {
    passmint?: () => Row;
  }
}

const chosenIds = new WeakMap<FastifyRequest, string>();
const rereadRows = new WeakMap<FastifyRequest, Row | undefined>();

const cookieOptions = (config: Config) =>
  ({ path: publicPath(config), secure: config.secure, httpOnly: true, sameSite: sameSiteOf(config) }) as const;

export function useSessions(app: FastifyInstance, service: Service): void {
  const signer = new Signer(service.vault.hash('cookie', ''));
  app.register(fastifySession, {
    cookieName: SESSION_COOKIE,
    // The plugin signs the id of each request's session, also the empty one.
    secret: { sign: (id) => id && signer.sign(id), unsign: (value) => signer.unsign(value) },
    // With no id the plugin neither saves nor sets anything, so anonymous requests leave nothing behind.
    idGenerator: (request) => (request && chosenIds.get(request)) ?? '',
    saveUninitialized: false,
    rolling: false,
    store: {
      get(id, done) {
        liveSession(service, digest(id)).then(
          // The row is behind a function so that the plugin does not hash it to look for changes.
          (row) => done(null, row && !row.replaced_by ? ({ passmint: () => row } as FastifyRequest['session']) : null),
          done,
        );
      },
      // Rows are written and deleted in the transactions of login and logout, so a late save cannot undo either.
      set: (_id, _session, done) => done(),
      destroy: (_id, done) => done(),
    },
  });
  // The session may have ended while the body was on its way.
  app.addHook('preValidation', async (request) => {
    const id = mayHaveBody(request) && sessionOf(request)?.id;
    if (id) rereadRows.set(request, await liveSession(service, id));
  });
}

export const mayHaveBody = ({ method }: FastifyRequest): boolean => method !== 'GET' && method !== 'HEAD';

export const sessionOf = (request: FastifyRequest): Row | undefined =>
  rereadRows.has(request) ? rereadRows.get(request) : request.session?.passmint?.();

export function newSessionId(): { id: string; cookie: string } {
  const cookie = randomSecret();
  return { id: digest(cookie), cookie };
}

export async function setSessionCookie(
  config: Config,
  request: FastifyRequest,
  cookie: string,
  row: Row,
): Promise<void> {
  chosenIds.set(request, cookie);
  await request.session.regenerate();
  request.session.options({ ...cookieOptions(config), maxAge: row.expires_at - row.created_at });
  // Once saved, the plugin sends a Secure cookie even where TLS ended at a proxy that does not say so.
  await request.session.save();
}

export function clearSessionCookie(config: Config, reply: FastifyReply): void {
  reply.clearCookie(SESSION_COOKIE, cookieOptions(config));
}
