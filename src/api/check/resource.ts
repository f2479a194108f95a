// A path that takes only a resource's access tokens (RFC 6750, RFC 9728).
import { PassmintError } from '../../base/errors.js';
import { type AccessToken, checkAccessToken, resourceOf } from '../../clients/access-token.js';
import { resourceMetadataUrl } from '../../clients/metadata.js';
import { bearerOf } from '../../http/input.js';
import type { RequestHead } from '../../http/types.js';
import type { Service } from '../../service.js';
import type { Responder } from '../decision.js';
import { sendError, sendForbidden } from '../proxy-responses.js';

/** Gives the token if it may pass, and otherwise the refusal. */
export function tokenOrRefusal(
  service: Service,
  request: RequestHead,
  { resource: id, scopes }: { resource: string; scopes: string[] },
): AccessToken | Responder {
  const resource = service.oidc.resources.find(id);
  if (!resource?.enabled) return sendForbidden;
  const bearer = bearerOf(request);
  const token = bearer ? checkAccessToken(service, bearer) : undefined;
  const isValid = token && resourceOf(service, token.claims) === resource;
  const held = token?.claims.scope?.split(' ') ?? [];
  if (isValid && scopes.every((scope) => held.includes(scope))) return token;

  const code = isValid ? 'insufficient_scope' : bearer ? 'invalid_token' : undefined;
  const challenge = [
    code && `error="${code}"`,
    scopes.length > 0 && `scope="${scopes.join(' ')}"`,
    `resource_metadata="${resourceMetadataUrl(service, resource)}"`,
  ];
  return (reply) => {
    reply.header('www-authenticate', `Bearer ${challenge.filter(Boolean).join(', ')}`);
    sendError(reply, new PassmintError(code ?? 'unauthenticated'));
  };
}
