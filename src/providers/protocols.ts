// Picks the code for a provider's protocol. That for SAML is loaded when it is first needed.
import type { Core } from '../core.js';
import type { Provider } from './definition.js';
import type { Diagnosis } from './diagnosis.js';
import { diagnose } from './oauth/diagnose.js';
import { oauthProtocol } from './oauth/protocol.js';
import type { Protocol } from './protocol.js';
import { refreshTokenFinding } from './refresh-token-notes.js';

export const protocolOf = async (core: Core, provider: Provider): Promise<Protocol> =>
  provider.protocol === 'saml'
    ? (await import('./saml/protocol.js')).samlProtocol(core, provider)
    : oauthProtocol(core, provider);

export async function testConnection(core: Core, provider: Provider): Promise<Diagnosis> {
  if (provider.protocol === 'saml') return (await import('./saml/diagnose.js')).diagnose(core, provider);
  const diagnosis = await diagnose(core.outbound, core.config.outbound, provider);
  if (provider.recheck) diagnosis.checks.push(await refreshTokenFinding(core, provider));
  return diagnosis;
}

/** The provider with its real `upstream`, which may have to be fetched. */
export async function withUpstream(core: Core, provider: Provider): Promise<Provider> {
  const upstream = provider.metadata_url && (await (await protocolOf(core, provider)).upstream?.());
  return upstream ? { ...provider, upstream } : provider;
}
