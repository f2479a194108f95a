import { decodeJwt } from 'jose';
import { startPassmint, startProvider } from '../../support/passmint.js';

/** An RSA key takes far longer to make, and these tests are not about the service's own key. */
export const QUICK = { JWT_ALGORITHM: 'ES256' };

export const singleEnv = (fields) =>
  Object.fromEntries(Object.entries(fields).map(([name, value]) => [`OAUTH2_${name.toUpperCase()}`, String(value)]));

/** A whole login. A failure also gives `detail`, which the operator was told, and a success the user as `me`. */
export async function signIn(app, query) {
  const result = await app.login(query);
  if (result.reason) return { ...result, detail: app.logs.findLast(({ detail }) => detail)?.detail };
  return { ...result, reason: undefined, me: (await result.browser.send(`${app.url}/me`)).body };
}

/** The service with these fields as its single provider. */
export async function startWith(fields, settings = {}) {
  const app = await startPassmint({ ...QUICK, ...singleEnv(fields), ...settings });
  return { app, login: (query) => signIn(app, query) };
}

/** The same with the mock provider. `fields` may be a function of the mock, and an empty field unsets the mock's. */
export async function startWithMock(fields = {}, mock = {}, settings = {}) {
  const provider = await startProvider(mock);
  const own = typeof fields === 'function' ? fields(provider) : fields;
  const calls = (endpoint) => provider.requests.filter((request) => request.endpoint === endpoint);
  return { provider, calls, ...(await startWith({ ...provider.fields, ...own }, settings)) };
}

/** The mock as a plain OAuth 2.0 provider: no issuer, so its profile comes from userinfo alone. */
export const byHand = ({ url }) => ({
  issuer: '',
  site: url,
  authorization_url: '/authorize',
  token_url: '/token',
  userinfo_url: '/userinfo',
});

/** A mock provider's `tokenResponse` that swaps the ID token for one made from its claims. */
export const replacing = (make) => async (body) => ({ ...body, id_token: await make(decodeJwt(body.id_token)) });
