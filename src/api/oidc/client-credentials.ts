import type { FastifyRequest } from 'fastify';
import { PassmintError } from '../../base/errors.js';
import type { Json } from '../../base/json.js';
import type { ClientCredentials } from '../../clients/lookup.js';
import { badParameter, textOf } from '../../clients/parameters.js';

const SECRET_LIMIT = 4096;

export const basicOf = ({ headers }: FastifyRequest): string | undefined =>
  /^basic +(\S*)$/i.exec(headers.authorization ?? '')?.[1];

function formDecoded(text: string): string {
  try {
    return decodeURIComponent(text.replaceAll('+', ' '));
  } catch {
    return text;
  }
}

/** RFC 6749, section 2.3.1. Some clients do not form-encode what they put in Basic, so both readings are tried. */
export function clientCredentialsOf(request: FastifyRequest, body: Json): ClientCredentials {
  const id = textOf(body, 'client_id');
  const secret = textOf(body, 'client_secret', SECRET_LIMIT);
  const basic = basicOf(request);
  if (basic === undefined) return { id, secrets: secret ? [secret] : [] };

  const [, user, password] = /^([^:]+):(.*)$/s.exec(Buffer.from(basic, 'base64').toString()) ?? [];
  if (!user) throw new PassmintError('invalid_client', { message: 'The Basic credentials are malformed.' });
  const credentials = { id: formDecoded(user), secrets: password ? [formDecoded(password), password] : [] };
  // Some clients send the same credentials both ways.
  if (id && id !== credentials.id) throw badParameter('client_id', 'differs from the one in the Authorization header.');
  if (secret && !credentials.secrets.includes(secret))
    throw badParameter('client_secret', 'differs from the one in the Authorization header.');
  return credentials;
}
