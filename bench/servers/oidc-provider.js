// Issues JWT access tokens for client credentials, with its store in memory.
import { createPrivateKey } from 'node:crypto';
import { readFileSync } from 'node:fs';
import Provider from 'oidc-provider';

const { PORT, PRIVATE_KEY, CLIENT } = process.env;
const { id, secret, scope } = JSON.parse(CLIENT);

new Provider(`http://127.0.0.1:${PORT}`, {
  clients: [
    {
      client_id: id,
      client_secret: secret,
      grant_types: ['client_credentials'],
      redirect_uris: [],
      response_types: [],
    },
  ],
  jwks: { keys: [createPrivateKey(readFileSync(PRIVATE_KEY)).export({ format: 'jwk' })] },
  ttl: { ClientCredentials: 3600 },
  features: {
    devInteractions: { enabled: false },
    clientCredentials: { enabled: true },
    resourceIndicators: {
      getResourceServerInfo: () => ({ scope, accessTokenFormat: 'jwt', jwt: { sign: { alg: 'RS256' } } }),
    },
  },
}).listen(Number(PORT), '127.0.0.1');
