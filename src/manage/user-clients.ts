// Which clients act for which users, for the admin API, the console, the account page and the commands.

import { z } from 'zod';
import { findUserByIdOrName } from '../accounts/users.js';
import { PassmintError } from '../base/errors.js';
import { mapPage, type PageQuery } from '../base/paging.js';
import { toIso } from '../base/time.js';
import { rememberedClient } from '../clients/dynamic/lookup.js';
import type { ClientContext } from '../clients/issuer.js';
import { splitScope } from '../clients/scope.js';
import type { Core } from '../core.js';
import { type Actor, writeAs } from '../events/actor.js';
import { recordEvent } from '../events/record.js';
import { endGrants } from '../sessions/ending-grants.js';
import { deleteConsents, findConsents } from '../store/oidc-consents.js';
import { findListedGrant, listGrants } from '../store/oidc-grant-list.js';
import { type ClientGrant, grantsOfUser } from '../store/oidc-grants.js';
import { viewGrant } from './client-grants.js';

const name = z.string('must be text, given once.').min(1, 'must not be empty.').max(2048).optional();

export const grantFilter = z.object({ user: name.describe('An id or a username.'), client: name });

const viewWithUser = (grant: ClientGrant & { username: string }) => ({ ...viewGrant(grant), username: grant.username });

const noSuchGrant = () => new PassmintError('not_found', { message: 'There is no grant with this id.' });

export async function pageOfGrants({ clock, db }: Core, query: PageQuery & z.output<typeof grantFilter>) {
  const { user, client: client_id } = query;
  const user_id = user && ((await findUserByIdOrName(db, user))?.id ?? user);
  const page = await listGrants(db, { ...query, user_id, client_id }, clock());
  return mapPage(page, viewWithUser);
}

export async function readGrant({ clock, db }: Core, id: string) {
  const grant = await findListedGrant(db, id, clock());
  if (!grant) throw noSuchGrant();
  return viewWithUser(grant);
}

/** The user's consent stays. */
export const endGrant = (core: Core, id: string, actor: Actor): Promise<void> =>
  writeAs(core.db, actor, async (tx) => {
    const [ended] = id ? await endGrants(core, tx, { id }) : [];
    if (!ended) throw noSuchGrant();
    const { user_id, client_id: client } = ended;
    await recordEvent(core, tx, 'client.revoked', { user_id, client, grant: id, reason: 'admin', actor: actor.id });
  });

const distinct = <Item>(items: Item[]) => [...new Set(items)];

/** Every client that holds a grant or a consent of this user. */
export async function clientsOfUser(context: ClientContext, user_id: string) {
  const { clock, db, oidc } = context;
  const grants = await grantsOfUser(db, user_id, clock());
  // A dynamic client asks every time, so its consent alone allows nothing, and many register anew for each sign-in.
  const consents = (await findConsents(db, { user_id })).filter(({ client_id }) => oidc.clients.find(client_id));
  const given = [...grants, ...consents];
  const clients = [];
  for (const id of distinct(given.map(({ client_id }) => client_id))) {
    const client = oidc.clients.find(id) ?? (await rememberedClient(context, id));
    const own = given.filter(({ client_id }) => client_id === id);
    const uses = grants.map(({ client_id, last_used_at }) => (client_id === id && last_used_at) || 0);
    clients.push({
      id,
      label: client?.label ?? id,
      url: client?.url,
      dynamic: client?.dynamic,
      resources: distinct(own.flatMap(({ resource_id }) => oidc.resources.find(resource_id ?? '')?.label ?? [])),
      scope: distinct(own.flatMap(({ scope }) => splitScope(scope))),
      last_used_at: toIso(uses.reduce((latest, time) => Math.max(latest, time), 0) || null),
    });
  }
  return clients;
}

export type UserClient = Awaited<ReturnType<typeof clientsOfUser>>[number];

/** Withdraws the user's consent and ends all of the client's grants for them, offline and device grants too. */
export const withdrawFromClient = (core: Core, user_id: string, client_id: string, actor: Actor): Promise<void> =>
  writeAs(core.db, actor, async (tx) => {
    const ended = await endGrants(core, tx, { user_id, client_id });
    if (ended.length + (await deleteConsents(tx, { user_id, client_id })) === 0)
      throw new PassmintError('not_found', { message: 'This application has no access to the account.' });
    await recordEvent(core, tx, 'client.revoked', { user_id, client: client_id, reason: 'withdrawn', actor: actor.id });
  });
