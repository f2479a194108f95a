// What a client asks for, cut down to what it may have. Nothing here depends on the user.
import { PassmintError } from '../base/errors.js';
import { type Client, resourceIdsOf } from './client.js';
import type { ClientContext } from './issuer.js';
import { type Resource, scopesOf } from './resource.js';

export interface Access {
  client: Client;
  resource?: Resource;
  scope: string[];
}

export const splitScope = (scope = ''): string[] => [...new Set(scope.split(/[\s,]+/).filter(Boolean))];

const resourcesOf = ({ oidc }: ClientContext, client: Client): Resource[] =>
  client.dynamic
    ? oidc.resources.all().filter(({ dynamic_clients, enabled }) => dynamic_clients && enabled)
    : resourceIdsOf(client).flatMap((id) => oidc.resources.find(id) ?? []);

const badTarget = (message: string) => new PassmintError('invalid_target', { message: `resource: ${message}` });

/** The resource that the `resource` parameter names. Without the parameter, it is the client's only one. */
function chooseResource(context: ClientContext, client: Client, named: string[]): Resource | undefined {
  const allowed = resourcesOf(context, client);
  const [url] = named;
  if (named.length > 1) throw badTarget('must be given at most once.');
  if (url === undefined && allowed.length !== 1) {
    if (client.dynamic) throw badTarget('is required.');
    return undefined;
  }
  const resource = url === undefined ? allowed[0] : context.oidc.resourceAt(url);
  if (resource?.enabled && allowed.includes(resource)) return resource;
  throw badTarget('is unknown or turned off, or this client may not ask for it.');
}

/** The scopes among `asked` that the client and the resource know now. */
export function allowedScope({ client, resource }: Omit<Access, 'scope'>, asked: string[]): string[] {
  const identity = client.dynamic ? [] : client.scopes;
  const isOffline = (name: string) => name === 'offline_access' && !client.grant_types.includes('refresh_token');
  const known = [...identity.filter((name) => !isOffline(name)), ...(resource ? scopesOf(resource).keys() : [])];
  return asked.filter((name) => known.includes(name));
}

/** A request that names none of its resource's scopes asks for all of them. */
export function requestedAccess(context: ClientContext, client: Client, resources: string[], scope?: string): Access {
  const resource = chooseResource(context, client, resources);
  const asked = splitScope(scope);
  const offered = resource ? [...scopesOf(resource).keys()] : [];
  const implied = offered.some((name) => asked.includes(name)) ? [] : offered;
  return { client, resource, scope: allowedScope({ client, resource }, [...asked, ...implied]) };
}

/** How an `Access` is stored. */
export interface StoredAccess {
  client_id: string;
  resource_id: string | null;
  scope: string;
}

export const storeAccess = ({ client, resource, scope }: Access): StoredAccess => ({
  client_id: client.id,
  resource_id: resource?.id ?? null,
  scope: scope.join(' '),
});

/** What was stored, as far as it is still allowed. Nothing, if the client may no longer use the resource. */
export function restoreAccess(context: ClientContext, client: Client, stored: StoredAccess): Access | undefined {
  const resource = resourcesOf(context, client).find(({ id, enabled }) => enabled && id === stored.resource_id);
  if (stored.resource_id !== null && !resource) return undefined;
  return { client, resource, scope: allowedScope({ client, resource }, splitScope(stored.scope)) };
}
