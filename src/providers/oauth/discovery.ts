import { PassmintError } from '../../base/errors.js';
import { isObject, type Json } from '../../base/json.js';
import { isWebUrl } from '../../base/values.js';
import { isDiscoveryUrl, issuerOf } from '../../outbound/urls.js';
import type { Preset } from '../preset.js';
import { invalidAnswer, jsonOrNothing, misconfigured, objectOf, type Send } from './calls.js';

export type Discovered = Json & { issuer: string };

/** OpenID Connect appends the well-known path. RFC 8414 puts it first, though some servers append that one too. */
function documentUrls(setting: string): string[] {
  if (isDiscoveryUrl(setting)) return [setting];
  const issuer = issuerOf(setting);
  const { origin } = new URL(issuer);
  const oauth = '/.well-known/oauth-authorization-server';
  return [
    ...new Set([
      `${issuer}/.well-known/openid-configuration`,
      origin + oauth + issuer.slice(origin.length),
      issuer + oauth,
    ]),
  ];
}

/** The issuer's metadata. It throws `provider_misconfigured` if there is none. */
export async function discover(send: Send, setting: string, accepts?: Preset['acceptsIssuer']): Promise<Discovered> {
  const misses: string[] = [];
  for (const url of documentUrls(setting)) {
    const answer = await send(url);
    // A site that answers every path with its front page has no document either.
    if (
      answer.status < 500 &&
      answer.status !== 429 &&
      (answer.status !== 200 || !isObject(jsonOrNothing(answer.text)))
    ) {
      misses.push(`${url} answered ${answer.status === 200 ? 'with no JSON object' : answer.status}`);
      continue;
    }
    const document = objectOf(url, answer);
    const { issuer } = document;
    if (typeof issuer !== 'string' || !isWebUrl(issuer)) throw invalidAnswer(url, 'names no issuer');
    if (isSameIssuer(issuer, setting) || accepts?.(issuer, isDiscoveryUrl(setting) ? issuerOf(setting) : setting)) {
      return { ...document, issuer };
    }
    const fix = issuer.includes('{tenantid}')
      ? 'Use the microsoft preset.'
      : 'Set the issuer to the second, if that is your provider.';
    throw new PassmintError('issuer_mismatch', {
      detail: `The issuer is set to "${setting}", but discovery says "${issuer}". ${fix}`,
    });
  }
  throw misconfigured(
    `No discovery document was found: ${misses.join('; ')}. Check the issuer, or give the endpoints by hand.`,
  );
}

/** A full well-known URL does not spell out its issuer, so there the document may name any on the same origin. */
const isSameIssuer = (actual: string, setting: string) =>
  isDiscoveryUrl(setting)
    ? new URL(actual).origin === new URL(setting).origin
    : new URL(actual).href === new URL(setting).href;
