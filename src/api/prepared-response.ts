import type { ServerResponse } from 'node:http';
import type { FastifyReply } from 'fastify';
import type { PreparedResponse } from '../tokens/checker.js';

export function prepareResponse(headers: Record<string, string>, body = ''): PreparedResponse {
  const list = ['content-length', String(Buffer.byteLength(body))];
  for (const [name, value] of Object.entries(headers)) list.push(name, value);
  return { headers: list, body };
}

export function writePrepared(response: ServerResponse, { headers, body }: PreparedResponse): void {
  response.writeHead(200, headers);
  // Given to `end`, a body goes out as two pieces, which costs more than one.
  if (body) response.write(body, () => response.end());
  else response.end();
}

/** Sends a 200 straight through Node. Fastify would copy each header first, which is a twentieth of a token check. */
export function sendPrepared(reply: FastifyReply, prepared: PreparedResponse): void {
  const { raw } = reply.hijack();
  // The CORS hook has put its headers on the reply.
  if (reply.request.headers.origin)
    for (const [name, value = ''] of Object.entries(reply.getHeaders())) raw.setHeader(name, value);
  writePrepared(raw, prepared);
}
