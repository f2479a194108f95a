// Tries a provider step by step, without a user, and says for each step what to do about a failure.

import { lookup } from 'node:dns/promises';
import { describeError, hasCode } from '../../base/errors.js';
import { withoutEmpty } from '../../base/json.js';
import { SECOND } from '../../base/time.js';
import type { Outbound, OutboundOptions, OutboundResponse } from '../../outbound/client.js';
import { hostOf, issuerOf } from '../../outbound/urls.js';
import type { Provider } from '../definition.js';
import { type Diagnosis, type Finding, failed, ok, type Result, skipped, warning } from '../diagnosis.js';
import { ENDPOINTS } from '../fields.js';
import { ineffectiveFields } from '../ineffective-fields.js';
import { internalUrl, objectOf } from './calls.js';
import { checkCredentials } from './credentials-check.js';
import type { Metadata } from './metadata.js';
import { CLOCK_TOLERANCE, freshUpstream, type Upstream } from './upstream.js';

interface Probe {
  upstream: Upstream;
  options: OutboundOptions;
  /** A URL that the service itself has to reach. */
  url: string;
  response?: OutboundResponse;
  metadata?: Metadata;
  mismatch?: string;
}

async function dns(probe: Probe): Promise<Result> {
  const host = hostOf(internalUrl(probe.upstream.provider, probe.url));
  if (probe.options.httpProxy || probe.options.httpsProxy)
    return skipped(`An outbound proxy is set, which may resolve ${host} itself.`);
  await lookup(host).catch((error) => {
    throw new Error(`${host} does not resolve: ${describeError(error)}.`);
  });
  return ok(`${host} resolves.`);
}

async function tls(probe: Probe): Promise<Result> {
  const { origin, protocol } = new URL(internalUrl(probe.upstream.provider, probe.url));
  try {
    probe.response = await probe.upstream.send(probe.url);
    return protocol === 'https:' ? ok(`${origin} has a trusted certificate.`) : skipped(`${origin} uses plain HTTP.`);
  } catch (error) {
    const detail = describeError(error);
    // Other failures, and a certificate's, name their own fix.
    const isNetwork = hasCode(error, 'provider_unreachable', 'provider_timeout') && !/certificate/i.test(detail);
    return failed(detail, isNetwork ? 'Check the port, the firewall and HTTPS_PROXY.' : undefined);
  }
}

async function discovery(probe: Probe): Promise<Result> {
  try {
    probe.metadata = await probe.upstream.metadata();
    return probe.metadata.discovered ? ok('The endpoints were discovered.') : skipped('The endpoints are given.');
  } catch (error) {
    if (!hasCode(error, 'issuer_mismatch')) throw error;
    probe.mismatch = describeError(error);
    return ok('A document was found.');
  }
}

async function issuer({ metadata, mismatch }: Probe): Promise<Result> {
  if (mismatch) return failed(mismatch);
  if (metadata?.issuer) return ok(metadata.issuer);
  return warning('No issuer is known, so ID tokens are ignored.', 'Set the issuer, if the provider has one.');
}

async function keys({ upstream, metadata }: Probe): Promise<Result> {
  const url = metadata?.jwks_url;
  const bySecret = metadata?.algorithms.some((algorithm) => algorithm.startsWith('HS'));
  const list = url ? objectOf(url, await upstream.send(url)).keys : undefined;
  if (Array.isArray(list) && list.length > 0) return ok(`${list.length} at ${url}.`);
  if (!metadata?.requiresIdToken || bySecret) return skipped('No keys are needed.');
  const fix = 'Give the provider a signing key, or set jwks_url.';
  return failed(url ? `${url} holds no keys.` : 'It names no keys.', fix);
}

async function clock({ response }: Probe): Promise<Result> {
  const theirs = Date.parse(String(response?.headers.date)) + Number(response?.headers.age ?? 0) * SECOND;
  if (Number.isNaN(theirs)) return skipped('The provider sent no Date header, so the clocks were not compared.');
  const apart = Math.round(Math.abs(theirs - Date.now()) / SECOND);
  return apart > CLOCK_TOLERANCE
    ? failed(`The clocks are ${apart} s apart.`, 'Turn on time synchronisation on both machines.')
    : ok(`Within ${apart + 1} s.`);
}

async function credentials({ upstream }: Probe): Promise<Result> {
  const { accepted, detail } = await checkCredentials(upstream);
  if (accepted === undefined)
    return warning(detail, 'This does not show whether the credentials are right. Try a real login.');
  return accepted ? ok(detail) : failed(detail);
}

const CHECKS = { dns, tls, discovery, issuer, keys, clock, credentials };
/** For a response that is of no use, where the error itself can name no fix. */
const FIXES: Record<string, string> = {
  dns: 'Check its spelling. If the service knows it by another name, set internal_url.',
  discovery: 'Check the issuer, and that the provider is up.',
  keys: 'Check that the service may read that URL, or set jwks_url.',
  credentials: 'Check token_url, and that the provider is up.',
};

const failure = (check: string, error: unknown) =>
  failed(describeError(error), hasCode(error, 'provider_misconfigured') ? undefined : FIXES[check]);

/** Nothing after one of these can be tried if it fails. */
const PREREQUISITES = ['dns', 'tls', 'discovery', 'issuer'];

export async function diagnose(outbound: Outbound, options: OutboundOptions, provider: Provider): Promise<Diagnosis> {
  const url =
    provider.jwks_url ?? provider.token_url ?? `${issuerOf(provider.upstream)}/.well-known/openid-configuration`;
  const probe: Probe = { upstream: freshUpstream(outbound, provider), options, url };
  const checks: Finding[] = [];
  for (const [check, run] of Object.entries(CHECKS)) {
    const blocker = checks.find((earlier) => earlier.status === 'failed' && PREREQUISITES.includes(earlier.check));
    const result = blocker
      ? skipped(`Not tried, since ${blocker.check} failed.`)
      : await run(probe).catch((error) => failure(check, error));
    checks.push({ check, ...result });
  }
  for (const [name, problem] of ineffectiveFields(provider, probe.metadata))
    checks.push({ check: 'fields', status: 'warning', detail: `${name} ${problem}` });
  const names = ['issuer', ...ENDPOINTS, 'scope'] as const;
  const endpoints = withoutEmpty(Object.fromEntries(names.map((name) => [name, probe.metadata?.[name]])));
  const passed = checks.every(({ status }) => status !== 'failed');
  return { provider: provider.id, ok: passed, checks, endpoints, callback_url: provider.redirect_uri };
}
