// A dynamic client's id shows its kind. No operator's client can have one like it, as those are plain identifiers.
import { matchesGlob } from '../../base/glob.js';
import { randomSecret } from '../../base/random.js';
import type { Core } from '../../core.js';

type Settings = Pick<Core, 'config'>;

const URL_LENGTH = 512;

export const newRegistrationId = (): string => `_${randomSecret()}`;

/** False for every id once registration is turned off. */
const isRegistrationId = ({ config }: Settings, id: string): boolean =>
  config.oidc.registrationRedirects.length > 0 && /^_[\w-]{43}$/.test(id);

/** Only one spelling of a URL is an id, so that one document is never two clients. */
export function isDocumentId({ config }: Settings, id: string): boolean {
  const url = id.startsWith('https://') && id.length <= URL_LENGTH && !id.includes('#') ? URL.parse(id) : null;
  if (url?.href !== id || url.username || url.password || url.pathname === '/') return false;
  return config.oidc.metadataHosts.some((glob) => matchesGlob(glob, url.hostname) || glob === url.host);
}

export const isDynamicId = (settings: Settings, id: string): boolean =>
  isRegistrationId(settings, id) || isDocumentId(settings, id);
