// The store remembers whom a provider's user ids belong to, so that another upstream's "42" never gets the old one's account.
import { hasCode, PassmintError } from '../base/errors.js';
import { digest } from '../base/random.js';
import type { Core } from '../core.js';
import type { Provider } from '../providers/definition.js';
import { withUpstream } from '../providers/protocols.js';
import type { Db } from '../store/database.js';
import { hasIdentities } from '../store/identities.js';
import { type Binding, findBinding, findProviderRow, holdBinding, saveBinding, UNBOUND } from '../store/providers.js';

/** The epoch tells one upstream's deleted identities from another's. `rebind --keep` carries it over. */
export function bindingFor({ id, upstream, map }: Provider): Binding {
  const user_id_field = JSON.stringify(map.user_id);
  return { provider: id, upstream, user_id_field, epoch: digest(`${upstream} ${user_id_field}`) };
}

export const isBoundTo = (stored: Binding, wanted: Binding): boolean =>
  stored.upstream === wanted.upstream && stored.user_id_field === wanted.user_id_field;

/** The binding that logins through this provider go by. It throws while the operator has a change to confirm. */
export async function currentBinding(db: Db, provider: Provider): Promise<Binding & { stored: boolean }> {
  const wanted = bindingFor(provider);
  const stored = await findBinding(db, provider.id);
  if (stored?.upstream === UNBOUND)
    throw new PassmintError('provider_changed', { detail: 'Its old identities are still being unlinked.' });
  if (stored && isBoundTo(stored, wanted)) return { ...stored, stored: true };
  if (!stored || !(await hasIdentities(db, provider.id))) return { ...wanted, stored: false };
  const describe = ({ upstream, user_id_field }: Binding) => `${upstream} with ids from ${user_id_field}`;
  throw new PassmintError('provider_changed', {
    detail:
      `Its identities belong to ${describe(stored)}, but it is now ${describe(wanted)}. ` +
      `Run "passmint providers rebind ${provider.id}" with --keep if these are the same people, else with --unlink.`,
  });
}

/**
 * The provider with its upstream, for an operator's change or a dry run. An upstream that has to be fetched matters only
 * once identities are linked, and while it cannot be fetched it is taken to be unchanged. Each login checks it anyway.
 */
export async function withLikelyUpstream(core: Core, provider: Provider): Promise<Provider> {
  if (!provider.metadata_url || !(await hasIdentities(core.db, provider.id))) return provider;
  return withUpstream(core, provider).catch(async (error) => {
    if (!(error instanceof PassmintError) || hasCode(error, 'store_unavailable')) throw error;
    return { ...provider, upstream: (await findBinding(core.db, provider.id))?.upstream ?? provider.upstream };
  });
}

async function hasSameMetadataUrl(tx: Db, { id, metadata_url }: Provider): Promise<boolean> {
  const row = metadata_url && (await findProviderRow(tx, id));
  return !!row && JSON.parse(row.fields).metadata_url === metadata_url;
}

/** To be called in the transaction that links an identity. */
export async function bind(tx: Db, provider: Provider): Promise<void> {
  await holdBinding(tx, provider.id);
  const { stored, ...binding } = await currentBinding(tx, provider);
  if (stored) return;
  // Saving a provider in the store binds it, so this login began before a change, or is the first to fetch its upstream.
  if (provider.source === 'store' && !(await hasSameMetadataUrl(tx, provider)))
    throw new PassmintError('unknown_provider', { detail: 'The provider was changed or removed during the login.' });
  await saveBinding(tx, binding);
}
