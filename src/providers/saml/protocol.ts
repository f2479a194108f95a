// SAML 2.0 web sign-in. The request goes by redirect, and the response is posted to the callback.
import { PassmintError } from '../../base/errors.js';
import type { Json } from '../../base/json.js';
import type { Core } from '../../core.js';
import type { Provider } from '../definition.js';
import type { Authentication, LoginAttempt, Protocol } from '../protocol.js';
import { attributesOf, authenticatedAt, checkAssertion, sessionEndOf } from './assertion.js';
import { currentMetadata } from './metadata-source.js';
import { hasScopedAttribute, toProfile } from './profile.js';
import { signedAssertion } from './response.js';
import { keyPairOf, ownMetadata, requestIdOf, requestUrl } from './service-provider.js';
import { XmlProblem } from './xml.js';

export function samlProtocol(core: Core, provider: Provider): Protocol {
  const metadata = () => currentMetadata(core, provider);

  async function profileOf(attributes: Json): Promise<Json> {
    const given = provider.attribute_scopes?.map((domain) => ({ domain }));
    const scopes = given ?? (hasScopedAttribute(attributes) ? (await metadata()).scopes : []);
    const { profile, dropped } = toProfile(provider, attributes, scopes);
    if (dropped.length > 0)
      core.log.warn({ provider: provider.id, attributes: dropped }, 'values outside attribute_scopes were dropped');
    return profile;
  }

  async function authenticate(attempt: LoginAttempt, callback: URLSearchParams): Promise<Authentication> {
    const [encoded, second] = callback.getAll('SAMLResponse');
    if (!encoded || second !== undefined) throw new XmlProblem('must be posted as one SAMLResponse field');
    const expected = {
      idp: await metadata(),
      requestId: requestIdOf(attempt),
      callbackUrl: attempt.redirectUri,
      audience: provider.entity_id ?? '',
      authnContext: provider.authn_context,
      now: core.clock(),
    };
    const xml = new TextDecoder().decode(Buffer.from(encoded, 'base64'));
    const assertion = await signedAssertion(xml, expected, (await keyPairOf(core, provider)).privateKey);
    checkAssertion(assertion, expected);
    const authTime = Math.min(authenticatedAt(assertion) ?? expected.now, expected.now);
    return {
      layers: [{ ...(await profileOf(attributesOf(assertion))), auth_time: Math.floor(authTime / 1000) }],
      upstream: expected.idp.entityId,
      session: { endsAt: sessionEndOf(assertion) },
    };
  }

  return {
    loginUrl: async (attempt, asked) =>
      requestUrl(provider, await metadata(), await keyPairOf(core, provider), attempt, asked),
    authenticate: (attempt, callback) =>
      authenticate(attempt, callback).catch((error) => {
        if (!(error instanceof XmlProblem)) throw error;
        throw new PassmintError('provider_invalid_response', { detail: `The SAML response ${error.message}.` });
      }),
    logoutUrl: async () => undefined,
    upstream: async () => (await metadata()).entityId,
    readSample: profileOf,
    ownMetadata: async () => ownMetadata(provider, await keyPairOf(core, provider)),
  };
}
