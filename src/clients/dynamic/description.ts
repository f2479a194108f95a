// What a client says of itself (RFC 7591, section 2), cut down to what a dynamic client may have.

import { z } from 'zod';
import { PassmintError } from '../../base/errors.js';
import { problemsOf } from '../../base/values.js';
import { withoutQuery } from '../../outbound/urls.js';
import { CLIENT, type Client } from '../client.js';
import { define, type HashedSecret } from '../definition.js';
import { needsAllowHttp, redirectUri } from '../redirect-uris.js';

export const DESCRIPTION_BYTES = 5 * 1024;
const NAME_LENGTH = 100;

export type Description = Pick<Client, 'label' | 'grant_types' | 'secrets'> & { redirect_uris: string[] };

const texts = z.array(z.string('must hold only text.'), 'must be a list.');
const metadata = z.object({
  client_name: z.string('must be text.').nullish(),
  grant_types: texts.nullish(),
  redirect_uris: texts,
});

/** Invisible characters could turn the text of the consent page around. */
const printable = (name: string) =>
  [...name.replace(/[\s\p{Cc}\p{Cs}\p{Bidi_Control}]+/gu, ' ').trim()].slice(0, NAME_LENGTH).join('');

const isSafeTarget = (uri: string) => redirectUri.safeParse(uri).data === uri && !needsAllowHttp(uri);

interface Reading {
  /** For a client that gives no name. */
  fallbackName: string;
  isAllowed?(uri: string): boolean;
  secrets?: HashedSecret[];
}

/** Grant types and redirect URIs that are not allowed are dropped, as clients list all that they could ever use. */
export function readDescription(given: unknown, { fallbackName, isAllowed, secrets = [] }: Reading): Description {
  const { data, error } = metadata.safeParse(given);
  if (error) {
    const [name, problem] = Object.entries(problemsOf(error))[0] ?? [];
    const code = name === 'redirect_uris' ? 'invalid_redirect_uri' : 'invalid_client_metadata';
    throw new PassmintError(code, { message: `${name}: ${problem}` });
  }
  const redirect_uris = [...new Set(data.redirect_uris)].filter(
    (uri) => isSafeTarget(uri) && (isAllowed?.(uri) ?? true),
  );
  if (redirect_uris.length === 0) {
    const first = data.redirect_uris.map(withoutQuery)[0]?.slice(0, 200);
    throw new PassmintError('invalid_redirect_uri', {
      detail: first && `${first} is not a safe redirect URI${isAllowed ? ' within OIDC_REGISTRATION_REDIRECTS' : ''}.`,
    });
  }
  if (Buffer.byteLength(JSON.stringify(redirect_uris)) > DESCRIPTION_BYTES)
    throw new PassmintError('invalid_redirect_uri', { message: 'redirect_uris: is over the limit of 5 KiB.' });

  const refreshes = data.grant_types?.includes('refresh_token') ?? true;
  return {
    label: printable(data.client_name ?? '') || fallbackName,
    redirect_uris,
    grant_types: refreshes ? ['authorization_code', 'refresh_token'] : ['authorization_code'],
    secrets,
  };
}

export const dynamicClient = (id: string, { secrets, ...fields }: Description, dynamic: Client['dynamic']): Client =>
  define(
    CLIENT,
    { ...fields, public: secrets.length === 0, scopes: [], dynamic },
    { id, source: 'store', epoch: '', secrets },
  );
