// Which preset a provider has, and the fields that it gets from it.

import { issuerOf } from '../outbound/urls.js';
import { ENDPOINTS, type Fields } from './fields.js';
import type { Preset } from './preset.js';

const ADDRESSES = ['site', 'issuer', ...ENDPOINTS] as const;

const originOf = (url = '') => URL.parse(url)?.origin;

/** The preset that a provider names, or else the one that its id selects. */
export function presetNameOf(
  presets: Map<string, Preset>,
  id: string,
  given: Pick<Fields, 'preset' | 'issuer' | 'authorization_url'>,
  isSingle = false,
): string | undefined {
  const preset = presets.get(id);
  if (given.preset || !preset) return given.preset;
  // Beside an upstream given by hand, the single provider's id is only a name, as it was for the dserver plugin.
  // So is an id that was free before its preset was added.
  const isOnlyAName = (given.issuer || given.authorization_url) && (isSingle || preset.addedLater);
  return isOnlyAName ? undefined : id;
}

/** The base URL that `site`, `issuer` or `authorization_url` points to, unless that is the real provider. */
function siteElsewhere(given: Fields, real: Fields): string | undefined {
  const origins = ADDRESSES.flatMap((name) => originOf(real[name]) ?? []);
  const isElsewhere = (url?: string): url is string => ![undefined, ...origins].includes(originOf(url));
  if (isElsewhere(given.site)) return given.site.replace(/\/+$/, '');
  if (origins.length === 0) return undefined;
  if (isElsewhere(given.issuer)) {
    const issuer = issuerOf(given.issuer);
    const path = real.issuer ? new URL(real.issuer).pathname : '/';
    return issuer.endsWith(path) ? issuer.slice(0, -path.length) : issuer;
  }
  return isElsewhere(given.authorization_url) ? originOf(given.authorization_url) : undefined;
}

/** The preset's fields, with all its addresses moved if the provider is elsewhere, and its issuer at the real one. */
export function presetFields(preset: Preset, given: Fields): { fields: Fields; realIssuer?: string } {
  const real = preset.defaults({ ...given, site: undefined });
  const site = siteElsewhere(given, real);
  if (!site) return { fields: real };

  const fields = { ...preset.defaults({ ...given, site }), site };
  for (const name of ADDRESSES) {
    const url = fields[name];
    if (url && url === real[name]) fields[name] = url.replace(/^https?:\/\/[^/]+/, () => site);
  }
  // Endpoints alone may lead to a gateway in front of the real provider, which still names itself.
  return { fields, realIssuer: given.site || given.issuer ? undefined : real.issuer };
}
