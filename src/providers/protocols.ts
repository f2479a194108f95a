import type { Core } from '../core.js';
import type { Provider } from './definition.js';
import { oauthProtocol } from './oauth/protocol.js';
import type { Protocol } from './protocol.js';

/** The protocol that a provider speaks. */
export const protocolOf = async (core: Core, provider: Provider): Promise<Protocol> => oauthProtocol(core, provider);
