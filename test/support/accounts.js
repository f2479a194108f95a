import { providerEnv, startPassmint, startProvider } from './passmint.js';

/**
 * A service with the providers `a` and `b`. `as` signs in with the given claims, and `connect` links them to the user
 * of an earlier login.
 */
export async function startWithTwo({ a = {}, b = {}, settings, database } = {}) {
  const mocks = { a: await startProvider(), b: await startProvider() };
  const providers = {
    ...providerEnv('a', { ...mocks.a.fields, ...a }),
    ...providerEnv('b', { ...mocks.b.fields, ...b }),
  };
  const app = await startPassmint(
    { OAUTH2_PROVIDERS: 'a,b', OAUTH2_RATE_LIMIT: '0', ...providers, ...settings },
    { database },
  );

  function visit(id, user, options) {
    mocks[id].users = [user];
    return app.login(options);
  }
  return {
    app,
    mocks,
    as: (id, user) => visit(id, user, { provider: id }),
    connect: ({ browser }, id, user) => visit(id, user, { browser, path: `/connect/${id}` }),
    disconnect: ({ browser }, id) => browser.send(`${app.url}/disconnect/${id}`, { method: 'POST' }),
    user: async (id) => (await app.admin('GET', `/users/${encodeURIComponent(id)}`)).body,
  };
}

export const verified = (sub, email, more) => ({ sub, email, email_verified: true, ...more });
