// What recording a store and opening it again have in common.
import { join } from 'node:path';
import { createAgent } from '../support/agent.js';
import { GRANT_SETTINGS } from '../support/grants.js';
import { ROOT } from '../support/machine.js';
import { startPassmint, startProvider } from '../support/passmint.js';

export const STORES = join(ROOT, 'test/compatibility/stores');
/** Stands for the schema's name in a PostgreSQL dump. */
export const SCHEMA = 'passmint_recorded';
export const LISTS = ['users', 'identities', 'sessions', 'teams', 'keys', 'providers', 'workloads', 'audit'];

export const filesOf = (format, kind) => ({
  store: join(STORES, format, kind === 'sqlite' ? 'sqlite.db' : 'postgres.sql'),
  held: join(STORES, format, `${kind}.json`),
});

const person = (sub, more) => ({ sub, name: `Zoë ${sub}`, email: `${sub}@example.org`, email_verified: true, ...more });
const USERS = [
  person('ada', { groups: ['ops'], team: { id: 'blue', name: 'Blue' } }),
  ...['bob', 'cy', 'di', 'eve'].map((sub) => person(sub)),
];

/** A store remembers its providers' issuers, so these are fixed names that lead to whatever ports the mocks get. */
export async function startSite(settings, options) {
  const [idp, corp] = await Promise.all(
    ['idp', 'corp'].map((name) =>
      startProvider({ issuer: `https://${name}.test`, clientSecret: `${name}-secret`, users: USERS }),
    ),
  );
  const app = await startPassmint(
    {
      ...GRANT_SETTINGS,
      ...idp.env,
      OAUTH2_INTERNAL_URL: idp.url,
      OAUTH2_BASE_URL: 'https://auth.test',
      OAUTH2_WEBHOOK_SECRET: 'whsec_Zm9yLXRlc3RzLW9ubHktMDEyMzQ1Njc4OQ==',
      ...settings,
    },
    options,
  );
  const reroute = (url) =>
    url.replace(
      /^https:\/\/\w+\.test/,
      (origin) => ({ [app.base]: app.local, [idp.issuer]: idp.url, [corp.issuer]: corp.url })[origin],
    );
  const agent = () => createAgent({ reroute });
  return {
    app,
    corp,
    agent,
    as: (login_hint, provider = 'oauth2') => app.login({ browser: agent(), login_hint, provider }),
  };
}

export async function listAll(app) {
  const lists = {};
  for (const name of LISTS) lists[name] = (await app.admin('GET', `/${name}?limit=1000`)).body.items;
  return lists;
}
