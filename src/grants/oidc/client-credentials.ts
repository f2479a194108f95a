import { PassmintError } from '../../base/errors.js';
import type { Json } from '../../base/json.js';
import { grantSuffix } from '../../clients/access-token.js';
import { withHookClaims } from '../../clients/claims.js';
import type { Client } from '../../clients/client.js';
import type { ClientContext } from '../../clients/issuer.js';
import { resourcesIn, textOf } from '../../clients/parameters.js';
import { requestedAccess } from '../../clients/scope.js';
import { issueAccessToken } from './issue.js';

/** Nothing is stored. The tokens of one client for one resource share a `grant_id`, which bounds their revocations. */
export async function issueToClient(context: ClientContext, client: Client, body: Json) {
  const { resource, scope: asked } = requestedAccess(context, client, resourcesIn(body), textOf(body, 'scope'));
  if (!resource) throw new PassmintError('invalid_target', { message: 'resource: is required.' });
  const scope = asked.filter((name) => client.resources?.includes(`${resource.id}:${name}`));
  const access = { client, resource, scope };
  const sub = `client:${client.id}`;
  const about = await withHookClaims(context, 'access', { sub }, access);
  const { tokens } = await issueAccessToken(
    context,
    access,
    `${sub}:${resource.id}${grantSuffix(client, resource)}`,
    about,
  );
  return tokens;
}
