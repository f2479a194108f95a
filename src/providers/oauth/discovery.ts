import type { ServerMetadata } from 'openid-client';
import { hasCode, PassmintError } from '../../base/errors.js';
import { isObject } from '../../base/json.js';
import { isWebUrl } from '../../base/values.js';
import { isDiscoveryUrl, issuerOf } from '../../outbound/urls.js';
import type { Preset } from '../preset.js';
import { presetHintFor } from '../presets/shared/quirks.js';
import { describeStatus, invalidResponse, jsonOrNothing, misconfigured, objectOf, type Send } from './calls.js';
import { fetchBy, loadLibrary, unwrap } from './library.js';

/** OpenID Connect appends the well-known path. RFC 8414 puts it first, though some servers append that one too. */
function documentUrls(setting: string): string[] {
  if (isDiscoveryUrl(setting)) return [setting];
  const issuer = issuerOf(setting);
  const { origin } = new URL(issuer);
  const oauth = '/.well-known/oauth-authorization-server';
  const urls = [`${issuer}/.well-known/openid-configuration`, origin + oauth + issuer.slice(origin.length)];
  return issuer === origin ? urls : [...urls, issuer + oauth];
}

async function fetchDocument(send: Send, location: string): Promise<ServerMetadata> {
  const { discovery, customFetch, allowInsecureRequests } = await loadLibrary();
  const fetch = fetchBy(async (url) => {
    const response = await send(url);
    const { status, text } = response;
    // A site that answers every path with its front page has no document either.
    if (status === 200 ? !isObject(jsonOrNothing(text)) : status < 500 && status !== 429)
      throw misconfigured(status === 200 ? `${url} did not return a JSON object` : describeStatus(url, response));
    const document = objectOf(url, response);
    if (typeof document.issuer === 'string' && isWebUrl(document.issuer)) return document;
    throw invalidResponse(url, 'names no issuer');
  });
  const options = { [customFetch]: fetch, execute: [allowInsecureRequests] };
  return (await discovery(new URL(location), 'passmint', undefined, undefined, options).catch(unwrap)).serverMetadata();
}

/** The issuer's metadata. It throws `provider_misconfigured` if there is none. */
export async function discover(send: Send, setting: string, accepts?: Preset['acceptsIssuer']) {
  const misses: unknown[] = [];
  for (const url of documentUrls(setting)) {
    const document = await fetchDocument(send, url).catch((error) => {
      if (!hasCode(error, 'provider_misconfigured')) throw error;
      misses.push(error.detail);
    });
    if (!document) continue;
    // The library would let any Microsoft tenant pass, and knows none of the other spellings that presets accept.
    const { issuer } = document;
    // A full well-known URL does not spell out its issuer, so there the document may name any on the same origin.
    const part = isDiscoveryUrl(setting) ? 'origin' : 'href';
    if (new URL(issuer)[part] === new URL(setting)[part]) return document;
    if (accepts?.(issuer, isDiscoveryUrl(setting) ? issuerOf(setting) : setting)) return document;
    const fix = presetHintFor(issuer) ?? 'Set the issuer to the second, if that is your provider.';
    const detail = `The issuer is set to "${setting}", but discovery says "${issuer}". ${fix}`;
    throw new PassmintError('issuer_mismatch', { detail });
  }
  const fix = 'Check the issuer, or give the endpoints by hand.';
  throw misconfigured(`No discovery document was found: ${misses.join('; ')}. ${fix}`);
}
