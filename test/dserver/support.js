import { generateKeyPairSync } from 'node:crypto';
import { jwtVerify } from 'jose';
import { folderWith } from '../settings/support.js';
import { clientFor } from '../support/client.js';
import { startPassmint, startProvider } from '../support/passmint.js';

export const BASE = 'https://dserver.example.org';
export const WEBAPP = 'https://webapp.example.org';

export const KEYS = generateKeyPairSync('rsa', { modulusLength: 2048 });

/** Every setting of the plugin that is not about its provider. */
const COMMON = `# dserver
OAUTH2_BASE_URL=${BASE}
OAUTH2_REDIRECT_URI=\${OAUTH2_BASE_URL}/auth/callback
OAUTH2_RESPONSE_TYPE=code
JWT_PRIVATE_KEY_FILE=jwt/jwt_key
JWT_PUBLIC_KEY_FILE=jwt/jwt_key.pub
JWT_ALGORITHM=RS256
JWT_ISSUER=dserver
JWT_AUDIENCE=dserver
JWT_TOKEN_EXPIRY_HOURS=8
OAUTH2_AUTO_PROVISION_USERS=true
OAUTH2_DEFAULT_USER_PERMISSIONS=search,retrieve
OAUTH2_FRONTEND_URL=${WEBAPP}/
OAUTH2_LOGIN_SUCCESS_REDIRECT=${WEBAPP}/
OAUTH2_LOGIN_ERROR_REDIRECT=${WEBAPP}/login?error=auth_failed
OAUTH2_API_KEY=shared-key-for-tests-only
`;

/** The service in a folder as the plugin left it: a `.env` with these lines too, and its key files. */
export async function startInPluginFolder(lines, { compat } = {}) {
  const cwd = folderWith({
    '.env': COMMON + lines,
    'jwt/jwt_key': KEYS.privateKey.export({ format: 'pem', type: 'pkcs1' }),
    'jwt/jwt_key.pub': KEYS.publicKey.export({ format: 'pem', type: 'spki' }),
  });
  const OAUTH2_COMPAT = compat ? 'dserver' : undefined;
  const unset = { OAUTH2_BASE_URL: '', DATABASE_URL: '', OAUTH2_SECRET: '' };
  const app = await startPassmint({ ...unset, OAUTH2_COMPAT }, { cwd });
  return { ...app, ...clientFor(app.local, { OAUTH2_BASE_URL: BASE, OAUTH2_COMPAT }) };
}

/** A mock provider, and the lines that point at it by hand. */
export async function startManualProvider(options) {
  const provider = await startProvider(options);
  const metadata = await (await fetch(`${provider.url}/.well-known/openid-configuration`)).json();
  provider.requests.length = 0;
  const lines = `
OAUTH2_AUTHORIZATION_URL=${metadata.authorization_endpoint}
OAUTH2_TOKEN_URL=${metadata.token_endpoint}
OAUTH2_CLIENT_ID=${provider.clientId}
OAUTH2_CLIENT_SECRET=${provider.clientSecret}
`;
  return { provider, lines, withUserinfo: `${lines}OAUTH2_USERINFO_URL=${metadata.userinfo_endpoint}\n` };
}

/** The claims, as a backend that holds the plugin's public key reads them. */
export const checkedByBackend = async (token) =>
  (await jwtVerify(token, KEYS.publicKey, { algorithms: ['RS256'], issuer: 'dserver', audience: 'dserver' })).payload;
