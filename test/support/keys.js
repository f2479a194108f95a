import { generateKeyPairSync } from 'node:crypto';
import { decodeProtectedHeader } from 'jose';

/** Settings with which `mintAt` gets tokens, without a provider. */
export const MINTING = { OAUTH2_API_KEY: 'shared-key-for-tests-only', JWT_ALGORITHM: 'ES256' };

export const mintAt = async (app) =>
  (await app.post('/token', { api_key: MINTING.OAUTH2_API_KEY, username: 'robot' })).body.token;

export const kidOf = (token) => decodeProtectedHeader(token).kid;
export const jwksOf = async (app) => (await app.send('/.well-known/jwks.json')).body;
export const kidsOf = async (app) => (await jwksOf(app)).keys.map(({ kid }) => kid);
export const statusesOf = async (app) =>
  Object.fromEntries((await app.admin('GET', '/keys')).body.items.map(({ kid, status }) => [kid, status]));

export const newKey = () => generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey;
export const pemOf = (key) => key.export({ format: 'pem', type: key.type === 'private' ? 'pkcs8' : 'spki' });
