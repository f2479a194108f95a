// A token check is decided in one place, whether the request comes by Fastify or by the fast path before it.
import type { IncomingMessage } from 'node:http';
import type { FastifyReply } from 'fastify';
import type { RequestHead } from '../http/types.js';
import type { PreparedResponse } from '../tokens/checker.js';
import { sendPrepared } from './prepared-response.js';

export type Responder = (reply: FastifyReply) => void;

/** A finished 200, or else what to do with Fastify's reply. */
export type Decision = PreparedResponse | Responder;

declare module 'fastify' {
  interface FastifyContextConfig {
    /** Decides before routing, or gives nothing if it cannot. No hook runs for a request that it admits. */
    decideByHead?: (request: RequestHead) => Decision | undefined;
    /** The same for a request with a JSON body. */
    decideByBody?: (request: RequestHead, body: string) => Decision | undefined;
  }
}

/** What the fast path decided and left to Fastify, so that no signature is checked twice. */
export const handedOver = new WeakMap<IncomingMessage, Decision>();

export function carryOut(reply: FastifyReply, decision: Decision): void {
  if (typeof decision === 'function') decision(reply);
  else sendPrepared(reply, decision);
}
