import { BATCH, batches } from './batches.js';
import type { Db } from './database.js';
import { prepared } from './prepared.js';
import type { Tables } from './tables.js';

export type ProviderRow = Tables['providers'];
export type ProviderSummary = Pick<ProviderRow, 'id' | 'label' | 'namespace' | 'listed'>;
export type Binding = Tables['provider_bindings'];

/** The upstream of a binding whose identities are being unlinked. */
export const UNBOUND = '';

export const findProviderRow = (db: Db, id: string): Promise<ProviderRow | undefined> =>
  db.selectFrom('providers').selectAll().where('id', '=', id).executeTakeFirst();

export const providerSummaries = (db: Db): Promise<ProviderSummary[]> =>
  db.selectFrom('providers').select(['id', 'label', 'namespace', 'listed']).orderBy('id').execute();

export async function saveProviderRow(tx: Db, row: ProviderRow, domains: string[]): Promise<void> {
  await tx
    .insertInto('providers')
    .values(row)
    .onConflict((conflict) => conflict.column('id').doUpdateSet(row))
    .execute();
  await tx.deleteFrom('login_domains').where('provider', '=', row.id).execute();
  const rows = [...new Set(domains)].map((domain) => ({ domain, provider: row.id }));
  for (const batch of batches(rows)) await tx.insertInto('login_domains').values(batch).execute();
}

export async function deleteProviderRow(tx: Db, id: string): Promise<void> {
  await tx.deleteFrom('providers').where('id', '=', id).execute();
}

export async function providerOfDomain(db: Db, domain: string): Promise<string | undefined> {
  return (await db.selectFrom('login_domains').select('provider').where('domain', '=', domain).executeTakeFirst())
    ?.provider;
}

const selectBinding = prepared((db, provider: string) =>
  db.selectFrom('provider_bindings').selectAll().where('provider', '=', provider),
);

export const findBinding = async (db: Db, provider: string): Promise<Binding | undefined> =>
  (await selectBinding(db, provider))[0];

/** Keeps it from changing until the commit, so that no identity is linked while its provider is being rebound. */
export async function holdBinding(tx: Db, provider: string): Promise<void> {
  await tx.updateTable('provider_bindings').set({ provider }).where('provider', '=', provider).execute();
}

export async function saveBinding(tx: Db, binding: Binding): Promise<void> {
  await tx
    .insertInto('provider_bindings')
    .values(binding)
    .onConflict((conflict) => conflict.column('provider').doUpdateSet(binding))
    .execute();
}

export async function deleteBinding(tx: Db, provider: string): Promise<void> {
  await tx.deleteFrom('provider_bindings').where('provider', '=', provider).execute();
}

/** An invitation was for the people of the upstream that the id stood for then. Gives how many it cancelled. */
export async function cancelSomeInvitations(tx: Db, provider: string): Promise<number> {
  const invited = tx.selectFrom('users').select('id').where('invited_at_provider', '=', provider).limit(BATCH);
  const update = tx.updateTable('users').set({ invited_at_provider: null }).where('id', 'in', invited);
  return Number((await update.executeTakeFirst()).numUpdatedRows);
}
