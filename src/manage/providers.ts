// Providers as an operator adds, changes and removes them while the service runs.

import { bindingFor, isBoundTo, withLikelyUpstream } from '../accounts/binding.js';
import type { AccountContext } from '../accounts/context.js';
import { fieldError, PassmintError } from '../base/errors.js';
import { type Json, without } from '../base/json.js';
import { identifier } from '../base/values.js';
import { type Actor, transactionAs, writeAs } from '../events/actor.js';
import { recordEvent } from '../events/record.js';
import { refusePrivateHost } from '../outbound/address-guard.js';
import { moveOrigin } from '../outbound/urls.js';
import { defineProvider, type Provider } from '../providers/definition.js';
import { ENDPOINTS, FIELD_NAMES, isSecretField, SECRET_FIELDS } from '../providers/fields.js';
import { withUpstream } from '../providers/protocols.js';
import { storedFields, summarise } from '../providers/registry.js';
import { lockChanges } from '../store/changes.js';
import type { Db } from '../store/database.js';
import { announce } from '../store/feed.js';
import { hasIdentities } from '../store/identities.js';
import {
  type Binding,
  deleteProviderRow,
  findBinding,
  findProviderRow,
  holdBinding,
  providerOfDomain,
  saveBinding,
  saveProviderRow,
  UNBOUND,
} from '../store/providers.js';
import { deleteSamlState } from '../store/saml.js';
import { retryOnRace, StaleRead } from '../store/transactions.js';
import { requireProvider } from './provider-views.js';
import { beginUnlinking, finishUnlinking } from './unlinking.js';

/** What a changed upstream means: the same people, or others. */
export type Rebind = 'keep' | 'unlink';

/** Shown but not settable. They are ignored in input, so that what was read can be put back. */
const SHOWN_ONLY = [
  'id',
  'source',
  'read_only',
  'login_url',
  'callback_url',
  'sp_metadata_url',
  'backchannel_logout_url',
  'open_to_anyone',
  'secrets_set',
  'error',
];

function refuseFixed({ providers }: AccountContext, id: string): void {
  if (providers.fromEnvironment.some((provider) => provider.id === id)) throw new PassmintError('read_only');
}

/**
 * The provider that saving this input would give. `replace` starts afresh but for secrets, which cannot be read back;
 * `merge` starts from what is stored. In both, `null` removes a field.
 */
export async function draftProvider(context: AccountContext, id: string, input: Json, mode: 'replace' | 'merge') {
  refuseFixed(context, id);
  const { error } = identifier.safeParse(id);
  if (error) throw fieldError('invalid_provider', { id: error.issues[0]?.message ?? 'is not valid.' });
  const row = await findProviderRow(context.db, id);
  if (!row && mode === 'merge')
    throw new PassmintError('unknown_provider', { message: 'There is no provider with this id.' });
  const stored = row ? await storedFields(context, row) : {};
  const kept =
    mode === 'merge'
      ? stored
      : without(
          stored,
          FIELD_NAMES.filter((name) => !isSecretField(name)),
        );
  const provider = await defineProvider(id, { ...kept, ...without(input, SHOWN_ONLY) }, 'store', context.providers);
  if (!context.config.outbound.allowPrivate) await refusePrivateAddresses(provider);
  return { provider, row };
}

/** An early, clear refusal. The guard that counts is on each connection. */
async function refusePrivateAddresses(provider: Provider): Promise<void> {
  for (const name of ['internal_url', 'issuer', 'metadata_url', ...ENDPOINTS] as const) {
    const url = provider[name];
    if (!url || name === 'authorization_url' || name === 'logout_url') continue;
    await refusePrivateHost(
      provider.internal_url ? moveOrigin(url, provider.upstream, provider.internal_url) : url,
      false,
    ).catch((error) => {
      throw fieldError('invalid_provider', { [name]: error.detail });
    });
  }
}

export async function saveProvider(
  context: AccountContext,
  id: string,
  input: Json,
  options: { mode: 'replace' | 'merge'; rebind?: Rebind; actor: Actor },
) {
  const { providers, db, vault } = context;
  const saved = await retryOnRace(async () => {
    await finishUnlinking(context, id);
    const { provider, row } = await draftProvider(context, id, input, options.mode);
    const fields = without(provider.given, SECRET_FIELDS);
    const secrets = await vault.seal(JSON.stringify(without(provider.given, Object.keys(fields))));
    const domains = provider.login_domains ?? [];
    const bound = await (options.rebind ? withUpstream : withLikelyUpstream)(context, provider);

    await transactionAs(db, options.actor, async (tx) => {
      await lockChanges(tx);
      // Sealing never gives the same text twice, so this shows any save since the read.
      if ((await findProviderRow(tx, id))?.secrets !== row?.secrets) throw new StaleRead();
      for (const domain of domains) {
        const other =
          providers.fromEnvironment.find(({ login_domains }) => login_domains?.includes(domain))?.id ??
          (await providerOfDomain(tx, domain));
        if (other && other !== id)
          throw fieldError('invalid_provider', {
            login_domains: `has ${domain}, which is already a login domain of ${other}.`,
          });
      }
      await rebindIn(context, tx, bound, options.rebind, options.actor);
      await saveProviderRow(tx, { ...summarise(provider), fields: JSON.stringify(fields), secrets }, domains);
      await recordChange(context, tx, id, row ? 'updated' : 'created', options.actor);
    });
    return { provider, created: !row };
  });
  await finishUnlinking(context, id);
  return saved;
}

/** Says what a changed upstream means. Gives false if nothing had changed. */
export async function rebindProvider(
  context: AccountContext,
  id: string,
  rebind: Rebind,
  actor: Actor,
): Promise<boolean> {
  const provider = await withUpstream(context, await requireProvider(context, id));
  await finishUnlinking(context, id);
  const changed = await writeAs(context.db, actor, async (tx) => {
    if (!(await rebindIn(context, tx, provider, rebind, actor))) return false;
    await recordChange(context, tx, id, `rebound (${rebind})`, actor);
    return true;
  });
  await finishUnlinking(context, id);
  return changed;
}

/** Locks the binding until the commit. One that is being unlinked must not change before that is done. */
async function takeBinding(tx: Db, id: string): Promise<Binding | undefined> {
  await holdBinding(tx, id);
  const stored = await findBinding(tx, id);
  if (stored?.upstream === UNBOUND) throw new StaleRead();
  return stored;
}

async function rebindIn(
  context: AccountContext,
  tx: Db,
  provider: Provider,
  rebind: Rebind | undefined,
  actor: Actor,
): Promise<boolean> {
  const wanted = bindingFor(provider);
  const stored = await takeBinding(tx, provider.id);
  if (!stored) await saveBinding(tx, wanted);
  if (!stored || isBoundTo(stored, wanted)) return false;
  if (!rebind && (await hasIdentities(tx, provider.id))) throw new PassmintError('rebind_required');
  if (rebind === 'unlink') await beginUnlinking(context, tx, provider.id, actor, wanted);
  else await saveBinding(tx, rebind === 'keep' ? { ...wanted, epoch: stored.epoch } : wanted);
  return true;
}

export async function deleteProvider(context: AccountContext, id: string, force: boolean, actor: Actor): Promise<void> {
  refuseFixed(context, id);
  await finishUnlinking(context, id);
  await writeAs(context.db, actor, async (tx) => {
    if (!(await findProviderRow(tx, id)))
      throw new PassmintError('unknown_provider', { message: 'There is no provider with this id.' });
    await takeBinding(tx, id);
    if (!force && (await hasIdentities(tx, id))) throw new PassmintError('provider_in_use');
    await beginUnlinking(context, tx, id, actor);
    await deleteProviderRow(tx, id);
    await deleteSamlState(tx, id);
    await recordChange(context, tx, id, 'deleted', actor);
  });
  await finishUnlinking(context, id);
}

async function recordChange(
  context: AccountContext,
  tx: Db,
  provider: string,
  change: string,
  actor: Actor,
): Promise<void> {
  await announce(context, tx, 'provider', provider);
  await recordEvent(context, tx, 'provider.changed', { provider, change, actor: actor.id });
}
