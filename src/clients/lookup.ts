import { PassmintError } from '../base/errors.js';
import { digest, secretsMatch } from '../base/random.js';
import type { Client, GrantType } from './client.js';
import { findDynamicClient } from './dynamic/lookup.js';
import type { ClientContext } from './issuer.js';

/**
 * A client that is turned on. Every route finds its client here. A metadata document that no user has approved is
 * fetched only with `orNew`, which is for authorization requests, since those are rate-limited.
 */
export async function findClient(
  context: ClientContext,
  id: string | undefined,
  { orNew = false } = {},
): Promise<Client | undefined> {
  if (id === undefined) return undefined;
  const client = context.oidc.clients.find(id) ?? (await findDynamicClient(context, id, orNew));
  return client?.enabled ? client : undefined;
}

/** What a request says of its client. */
export interface ClientCredentials {
  id?: string;
  /** Each way to read the secret that was sent. */
  secrets: string[];
}

/** A public client passes with its id alone. */
export async function authenticateClient(context: ClientContext, { id, secrets }: ClientCredentials): Promise<Client> {
  const client = await findClient(context, id);
  const live = client?.secrets.filter(({ until }) => until === undefined || until > context.clock()) ?? [];
  const isRight = (secret: string) => live.some(({ hash }) => secretsMatch(digest(secret), hash));
  if (client && (client.public ? secrets.length === 0 : secrets.some(isRight))) return client;
  throw new PassmintError('invalid_client', {
    message: 'The client is unknown or turned off, or its secret is wrong.',
    detail:
      client && `The client ${client.id} ${client.public ? 'is public, but sent a' : 'sent a wrong or no'} secret.`,
  });
}

export function requireGrantType(client: Client, type: GrantType): void {
  if (!client.grant_types.includes(type))
    throw new PassmintError('unauthorized_client', { message: `The client's grant_types do not include ${type}.` });
}
