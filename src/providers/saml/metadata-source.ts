// Keeps an identity provider's metadata current.

import { describeError, PassmintError } from '../../base/errors.js';
import { singleFlight } from '../../base/single-flight.js';
import { DAY, MINUTE, toIso } from '../../base/time.js';
import type { Core } from '../../core.js';
import { withoutQuery } from '../../outbound/urls.js';
import { findSamlMetadata, saveSamlMetadata } from '../../store/saml.js';
import type { Provider } from '../definition.js';
import { type IdpMetadata, parseMetadata } from './idp-metadata.js';
import { XmlProblem } from './xml.js';

const RETRY_AFTER = 5 * MINUTE;

const isValid = ({ validUntil }: IdpMetadata, now: number) => validUntil === undefined || now < validUntil;

async function read({ clock }: Core, provider: Provider, xml: string): Promise<IdpMetadata> {
  try {
    const metadata = await parseMetadata(xml, provider.metadata_certificate);
    if (isValid(metadata, clock())) return metadata;
    throw new XmlProblem(`expired at ${toIso(metadata.validUntil ?? 0)}`);
  } catch (error) {
    if (!(error instanceof XmlProblem)) throw error;
    const place = provider.metadata_url ? ` at ${withoutQuery(provider.metadata_url)}` : '';
    throw new PassmintError('provider_misconfigured', { detail: `The metadata${place} ${error.message}.` });
  }
}

/** The metadata as it is at this moment, with no copy to fall back on. */
export async function loadMetadata(core: Core, provider: Provider) {
  const { metadata_url: url, metadata: given = '' } = provider;
  if (!url) return { metadata: await read(core, provider, given), xml: given };
  const { status, text, headers } = await core.outbound.send(url, {
    headers: { accept: 'application/samlmetadata+xml, application/xml;q=0.9, */*;q=0.1' },
    guarded: provider.source === 'store',
  });
  if (status === 200) return { metadata: await read(core, provider, text), xml: text, date: headers.date };
  const hint = status >= 300 && status < 400 ? ' Redirects are not followed, so give the final URL.' : '';
  throw new PassmintError('provider_error', { detail: `${withoutQuery(url)} returned ${status}.${hint}` });
}

interface Copy {
  metadata: IdpMetadata;
  refreshAt: number;
}

/** The last good copy is in the store, so that it also serves a replica that starts during an outage. */
async function refresh(core: Core, provider: Provider): Promise<Copy> {
  const { db, clock, log } = core;
  const { id, metadata_url: url } = provider;
  try {
    const { metadata, xml } = await loadMetadata(core, provider);
    if (url) await saveSamlMetadata(db, id, url, xml);
    return { metadata, refreshAt: clock() + DAY };
  } catch (error) {
    const xml = url && (await findSamlMetadata(db, id, url));
    if (!xml) throw error;
    log.warn({ provider: id, detail: describeError(error) }, 'the SAML metadata could not be refreshed');
    try {
      return { metadata: await read(core, provider, xml), refreshAt: clock() + RETRY_AFTER };
    } catch {
      throw error;
    }
  }
}

// A changed provider is a new object, so its metadata is fetched again.
const copies = new WeakMap<Provider, Copy>();
const refreshing = new WeakMap<Provider, Promise<Copy>>();

export async function currentMetadata(core: Core, provider: Provider): Promise<IdpMetadata> {
  const now = core.clock();
  const known = copies.get(provider);
  if (known && now < known.refreshAt && isValid(known.metadata, now)) return known.metadata;
  const copy = await singleFlight(refreshing, provider, () => refresh(core, provider));
  copies.set(provider, copy);
  return copy.metadata;
}
