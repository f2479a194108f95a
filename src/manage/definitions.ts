// Adding, changing and removing clients, resources and sites at run time.

import { describeError, fieldError, PassmintError, type Problems } from '../base/errors.js';
import { type Json, without } from '../base/json.js';
import { type Page, type PageQuery, pageOf } from '../base/paging.js';
import { digest, randomSecret, secretsMatch } from '../base/random.js';
import { keepLogoutUri } from '../clients/backchannel-logout.js';
import { type Catalog, fromRow } from '../clients/catalog.js';
import {
  type Defined,
  define,
  type FieldTable,
  type HashedSecret,
  parseFields,
  problemsWith,
} from '../clients/definition.js';
import type { ClientContext } from '../clients/issuer.js';
import { type Actor, writeAs } from '../events/actor.js';
import { recordEvent } from '../events/record.js';
import { refusePrivateHost } from '../outbound/address-guard.js';
import { lockChanges } from '../store/changes.js';
import type { Db } from '../store/database.js';
import { deleteDefinitionRow, findDefinitionRows, saveDefinitionRow } from '../store/definitions.js';
import { clearGrants } from './client-grants.js';

/** Every replica holds all of them in memory. */
const MOST_OF_A_KIND = 10_000;

/** What a view has beside the fields. They are ignored in a change, so that what was read can be put back. */
const NOT_FIELDS = ['id', 'source', 'read_only', 'problem'];

export function viewDefinition(item: Defined): Json & Pick<Defined, 'id' | 'label' | 'enabled' | 'source' | 'problem'> {
  const { id, epoch: _epoch, secrets: _secrets, ...fields } = item;
  return { id, ...fields, read_only: item.source === 'environment' };
}

export const listDefinitions = <Item extends Defined>(catalog: Catalog<Item>, query: PageQuery): Page<Item> =>
  pageOf(
    catalog.all(),
    query,
    ({ id }) => id,
    ({ id, label }) => `${id}\n${label}`,
  );

const notFound = (name: string) => new PassmintError('not_found', { message: `There is no ${name} with this id.` });

export function requireDefinition<Item extends Defined>(catalog: Catalog<Item>, id: string): Item {
  const item = catalog.find(id);
  if (!item) throw notFound(catalog.kind.name);
  return item;
}

/** The fields as they were given, without the defaults. Nothing for one from the environment. */
export async function storedFields<Item extends Defined>(
  { db }: ClientContext,
  catalog: Catalog<Item>,
  id: string,
): Promise<Json | undefined> {
  const [row] = await findDefinitionRows(db, catalog.kind.name, id);
  return row && JSON.parse(row.fields);
}

/** Changes take turns, so that two cannot both pass a check that only one of them may. */
function change<Item extends Defined, Result extends { change: string }>(
  context: ClientContext,
  catalog: Catalog<Item>,
  id: string,
  actor: Actor,
  work: (tx: Db) => Promise<Result>,
): Promise<Result> {
  const { name } = catalog.kind;
  if (catalog.find(id)?.source === 'environment') throw new PassmintError('read_only');
  return writeAs(context.db, actor, async (tx) => {
    await lockChanges(tx);
    const result = await work(tx);
    await catalog.announce(tx, id);
    await recordEvent(context, tx, `${name}.changed`, { [name]: id, change: result.change, actor: actor.id });
    return result;
  });
}

/** An early, clear refusal. The guard that counts is on each connection. */
async function privateAddresses(table: FieldTable, fields: Json): Promise<Problems> {
  const problems: Problems = {};
  for (const [name, url] of Object.entries(fields).filter(([name]) => table[name]?.called)) {
    await refusePrivateHost(String(url), false).catch((error) => {
      problems[name] = describeError(error);
    });
  }
  return problems;
}

/** The response that showed a secret can be put back, like any other view. */
const isPresentSecret = (given: unknown, [present]: HashedSecret[]) =>
  typeof given === 'string' && present !== undefined && secretsMatch(digest(given), present.hash);

/** `secret` is there only when it has just been made. With `merge`, `null` removes a field. `create` never replaces. */
export async function saveDefinition<Item extends Defined>(
  context: ClientContext,
  catalog: Catalog<Item>,
  id: string,
  input: Json,
  { mode, actor }: { mode: 'create' | 'replace' | 'merge'; actor: Actor },
): Promise<{ item: Item; created: boolean; secret?: string }> {
  const { kind } = catalog;
  const { item, created, secret } = await change(context, catalog, id, actor, async (tx) => {
    const rows = await findDefinitionRows(tx, kind.name, kind.clash ? undefined : id);
    const row = rows.find((other) => other.id === id);
    if (!row && mode === 'merge') throw notFound(kind.name);
    if (row && mode === 'create') throw fieldError('conflict', { id: `is taken by another ${kind.name}.` });
    if (!row && catalog.all().length >= MOST_OF_A_KIND)
      throw new PassmintError('conflict', { message: `The limit is 10,000 ${kind.name}s. Remove one first.` });

    const kept = row && mode === 'merge' ? JSON.parse(row.fields) : {};
    const keepsSecret = row && isPresentSecret(input.secret, JSON.parse(row.secrets));
    const given = without(input, keepsSecret ? [...NOT_FIELDS, 'secret'] : NOT_FIELDS);
    const { fields, problems } = parseFields(kind.fields, { ...kept, ...given });
    if (kind.hasSecret && given.secret != null)
      problems.secret = 'is made by Passmint. Leave it out, and copy it from the response.';
    if (!context.config.outbound.allowPrivate) Object.assign(problems, await privateAddresses(kind.fields, fields));
    if (Object.keys(problems).length > 0) throw fieldError('invalid_request', problems);

    const held: HashedSecret[] = row && kind.hasSecret?.(fields) ? JSON.parse(row.secrets) : [];
    const secret = kind.hasSecret?.(fields) && held.length === 0 ? randomSecret() : undefined;
    const secrets = secret ? [{ hash: digest(secret) }] : held;
    const epoch = row && fields.enabled !== false ? row.epoch : randomSecret();
    const item = define(kind, fields, { id, source: 'store', epoch, secrets });

    const fixed = catalog.all().filter(({ source }) => source === 'environment');
    const others = [...fixed, ...rows.map((other) => fromRow(context, kind, other))];
    const clashes = problemsWith(kind, item, others, context.config);
    if (Object.keys(clashes).length > 0) throw fieldError('invalid_request', clashes);

    const stored = { fields: JSON.stringify(fields), secrets: JSON.stringify(secrets) };
    await saveDefinitionRow(tx, { kind: kind.name, id, epoch, ...stored });
    return { change: row ? 'updated' : 'created', item, created: !row, secret };
  });
  if (kind.usesIssuer(item)) await context.oidc.prepareKeys();
  if (!item.enabled) await clearGrants(context, catalog, id);
  return { item, created, secret };
}

export async function deleteDefinition<Item extends Defined>(
  context: ClientContext,
  catalog: Catalog<Item>,
  id: string,
  actor: Actor,
): Promise<void> {
  await change(context, catalog, id, actor, async (tx) => {
    const row = await deleteDefinitionRow(tx, catalog.kind.name, id);
    if (!row) throw notFound(catalog.kind.name);
    const { backchannel_logout_uri } = JSON.parse(row.fields);
    if (backchannel_logout_uri) await keepLogoutUri(context, tx, id, backchannel_logout_uri);
    return { change: 'deleted' };
  });
  await clearGrants(context, catalog, id);
}

/** Gives a client a new secret. The one before it works for `grace` more milliseconds, and any older one stops now. */
export async function renewClientSecret(context: ClientContext, id: string, grace: number, actor: Actor) {
  const secret = randomSecret();
  await change(context, context.oidc.clients, id, actor, async (tx) => {
    const [row] = await findDefinitionRows(tx, 'client', id);
    if (!row) throw notFound('client');
    const [current]: HashedSecret[] = JSON.parse(row.secrets);
    if (!current) throw new PassmintError('conflict', { message: 'A public client has no secret.' });
    const secrets = [{ hash: digest(secret) }, ...(grace > 0 ? [{ ...current, until: context.clock() + grace }] : [])];
    await saveDefinitionRow(tx, { ...row, secrets: JSON.stringify(secrets) });
    return { change: 'secret' };
  });
  return { secret };
}
