// Tries what can be tried of a SAML identity provider without a user.

import { describeError } from '../../base/errors.js';
import { DAY, SECOND, toIso } from '../../base/time.js';
import type { Core } from '../../core.js';
import { isPlainHttp } from '../../outbound/urls.js';
import type { Provider } from '../definition.js';
import { type Diagnosis, ok, type Result, skipped, warning } from '../diagnosis.js';
import { CLOCK_SKEW } from './assertion.js';
import { loadMetadata } from './metadata-source.js';

type Probe = Awaited<ReturnType<typeof loadMetadata>> & { provider: Provider; now: number };

function metadata({ metadata: { validUntil }, provider, now }: Probe): Result {
  const signed = provider.metadata_certificate ? ', signed by metadata_certificate' : '';
  if (validUntil === undefined) return ok(`It describes one identity provider${signed}.`);
  const detail = `It is valid until ${toIso(validUntil)}${signed}.`;
  return provider.metadata && validUntil < now + 30 * DAY
    ? warning(detail, 'Logins stop then. Replace it, or use metadata_url.')
    : ok(detail);
}

const issuer = ({ metadata }: Probe) => ok(metadata.entityId);

const endpoint = ({ metadata: { signOnUrl } }: Probe) =>
  isPlainHttp(signOnUrl)
    ? warning(`People sign in over plain HTTP, at ${signOnUrl}.`, 'Have the identity provider use https.')
    : ok(`People sign in at ${signOnUrl}.`);

function keys({ metadata: { certificates }, now }: Probe): Result {
  const detail = `Signing certificates in the metadata: ${certificates.length}.`;
  return certificates.some(({ validTo }) => Date.parse(validTo) > now)
    ? ok(detail)
    : warning(`${detail} All have expired.`, 'They are still accepted, but check that the metadata is current.');
}

function scopes({ metadata, provider }: Probe): Result {
  const domains = provider.attribute_scopes ?? metadata.scopes.map(({ domain }) => domain);
  if (domains.length > 0) return ok(`Scoped attributes may end in ${domains.join(', ').slice(0, 300)}.`);
  return warning(
    'No scope is known, so eduPersonPrincipalName, subject-id and the other scoped attributes are dropped.',
    'If you need them, set attribute_scopes.',
  );
}

function clock({ date, now }: Probe): Result {
  const apart = Math.abs(Date.parse(String(date)) - now);
  if (Number.isNaN(apart)) return skipped('The provider sent no Date header, so the clocks were not compared.');
  const seconds = Math.round(apart / SECOND);
  // Only a warning, since a cache or another machine may have served the metadata.
  return apart > CLOCK_SKEW
    ? warning(`The metadata's server is ${seconds} s off.`, 'Turn on time synchronisation on both machines.')
    : ok(`Within ${seconds + 1} s.`);
}

export async function diagnose(core: Core, provider: Provider): Promise<Diagnosis> {
  const report = {
    provider: provider.id,
    callback_url: provider.redirect_uri,
    sp_metadata_url: provider.ownMetadataUrl,
  };
  try {
    const probe = { ...(await loadMetadata(core, provider)), provider, now: core.clock() };
    const steps = Object.entries({ metadata, issuer, endpoint, keys, scopes, clock });
    const checks = steps.map(([check, run]) => ({ check, ...run(probe) }));
    const endpoints = { issuer: probe.metadata.entityId, authorization_url: probe.metadata.signOnUrl };
    return { ...report, ok: true, checks, endpoints };
  } catch (error) {
    const fix = `Check ${provider.metadata_url ? 'metadata_url, and that the provider is up' : 'the metadata field'}.`;
    const finding = { check: 'metadata', status: 'failed', detail: describeError(error), fix } as const;
    return { ...report, ok: false, checks: [finding], endpoints: {} };
  }
}
