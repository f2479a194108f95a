// The responses that `/auth/forward` and the check routes share.

import type { FastifyReply } from 'fastify';
import { hasStaleGroups } from '../access/query-rules.js';
import { PassmintError } from '../base/errors.js';
import { errorBody } from '../http/errors.js';
import type { Service } from '../service.js';
import type { Checked } from '../tokens/checker.js';
import type { Claims } from '../tokens/claims.js';

const FORBIDDEN = JSON.stringify(errorBody(new PassmintError('forbidden')));

const sendJson = (reply: FastifyReply, status: number, body: string) =>
  void reply.code(status).header('cache-control', 'no-store').type('application/json').send(body);

export const sendForbidden = (reply: FastifyReply): void => sendJson(reply, 403, FORBIDDEN);

export function sendSignedOut({ config }: Service, reply: FastifyReply): void {
  const body = { ...errorBody(new PassmintError('unauthenticated')), login_url: `${config.publicUrl}/login` };
  sendJson(reply.header('www-authenticate', 'Bearer'), 401, JSON.stringify(body));
}

export const sendRedirect = (reply: FastifyReply, url: string): void =>
  void reply.header('cache-control', 'no-store').redirect(url);

/** What an app is told of a visitor. */
export const currentClaims = ({ claims }: Checked, now: number): Claims =>
  hasStaleGroups(claims, now) ? { ...claims, groups: [] } : claims;

/** Passes the failure of a late response to the error handler, for a hook that is not async itself. */
export const finishLater = (reply: FastifyReply, work: PromiseLike<unknown>): void =>
  void work.then(undefined, (error) => reply.send(error));
