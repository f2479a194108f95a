import { LRUCache } from 'lru-cache';
import { isWebUrl } from '../../base/values.js';
import type { Outbound } from '../../outbound/client.js';
import { isPlainHttp } from '../../outbound/urls.js';
import type { Workload } from '../../store/workloads.js';
import { followingRedirects, invalidResponse } from './calls.js';
import { discover } from './discovery.js';
import { localKeys, remoteKeys, type SignatureCheck } from './remote-keys.js';

/** Gives the check for the tokens of a rule's issuer. Rules with the same issuer share its keys. */
export function createIssuerKeys(outbound: Outbound): (rule: Workload) => SignatureCheck {
  const checks = new LRUCache<string, SignatureCheck>({ max: 500 });
  const send = followingRedirects((url) => outbound.send(url, { guarded: true }));

  async function locate({ issuer, jwks_url }: Workload): Promise<string> {
    const url = jwks_url ?? (await discover(send, issuer)).jwks_uri;
    if (typeof url !== 'string' || !isWebUrl(url) || isPlainHttp(url))
      throw invalidResponse(issuer, 'names no key set at an https URL');
    return url;
  }

  return (rule) => {
    const source = JSON.stringify([rule.issuer, rule.jwks_url, rule.jwks]);
    const check = checks.get(source) ?? (rule.jwks ? localKeys(rule.jwks) : remoteKeys(send, () => locate(rule)));
    checks.set(source, check);
    return check;
  };
}
