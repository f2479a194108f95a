// Providers as the admin API, the console and the commands show them.

import { currentBinding, withLikelyUpstream } from '../accounts/binding.js';
import type { AccountContext } from '../accounts/context.js';
import { hasCode, PassmintError } from '../base/errors.js';
import { without } from '../base/json.js';
import { type PageQuery, pageOf } from '../base/paging.js';
import { isOpenToAnyone, type Provider } from '../providers/definition.js';
import { SECRET_FIELDS } from '../providers/fields.js';
import { skipBroken, storedFields } from '../providers/registry.js';
import { hasIdentities } from '../store/identities.js';
import { findProviderRow } from '../store/providers.js';

export const loginUrl = ({ config }: AccountContext, id: string): string =>
  `${config.publicUrl}/login/${encodeURIComponent(id)}`;

/** The fields as they were given, but for secrets. */
export const viewProvider = (context: AccountContext, provider: Provider) => ({
  id: provider.id,
  ...(without(provider.given, SECRET_FIELDS) as Omit<Provider['given'], 'client_secret' | 'private_key'>),
  protocol: provider.protocol ?? 'oauth2',
  preset: provider.preset,
  label: provider.label,
  enabled: provider.enabled,
  source: provider.source === 'store' ? 'store' : 'environment',
  read_only: provider.source !== 'store',
  secrets_set: SECRET_FIELDS.filter((name) => provider.given[name]),
  login_url: loginUrl(context, provider.id),
  callback_url: provider.redirect_uri,
  sp_metadata_url: provider.ownMetadataUrl,
  backchannel_logout_url:
    provider.protocol === 'saml'
      ? undefined
      : `${context.config.publicUrl}/backchannel-logout/${encodeURIComponent(provider.id)}`,
  open_to_anyone: isOpenToAnyone(provider) && context.config.autoProvision,
});

export async function requireProvider(context: AccountContext, id: string): Promise<Provider> {
  const provider = await context.providers.find(id);
  if (!provider) throw new PassmintError('unknown_provider', { message: 'There is no provider with this id.' });
  return provider;
}

/** One that has become invalid is listed with its `error`, so that it can be found and mended. */
export async function listProviders(context: AccountContext, query: PageQuery) {
  const page = pageOf(
    await context.providers.summaries(),
    query,
    ({ id }) => id,
    ({ id, label }) => `${id} ${label}`,
  );
  const items = page.items.map(({ id, label }) =>
    requireProvider(context, id).then(
      (provider) => viewProvider(context, provider),
      (error) =>
        hasCode(error, 'provider_misconfigured', 'unknown_provider')
          ? { id, label, error: error.detail ?? error.message }
          : Promise.reject(error),
    ),
  );
  return { ...page, items: await Promise.all(items) };
}

/** One that has become invalid has only its stored fields, from which it can be mended. */
export async function inspectProvider(context: AccountContext, id: string) {
  const provider = await requireProvider(context, id).catch(skipBroken);
  const row = provider ? undefined : await findProviderRow(context.db, id);
  const given = row ? await storedFields(context, row) : { ...provider?.given, preset: provider?.preset };
  const isBlocked =
    provider &&
    (await currentBinding(context.db, await withLikelyUpstream(context, provider)).then(
      () => false,
      (error) => hasCode(error, 'provider_changed') || Promise.reject(error),
    ));
  return { provider, given, isBlocked, inUse: await hasIdentities(context.db, id) };
}
