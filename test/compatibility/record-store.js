// Fills a store with one of everything, and saves it with what its users would hold.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect } from 'vitest';
import { createConsoleLink } from '../../src/login/console-link.js';
import { backUpSqlite } from '../../src/store/sqlite.js';
import { POSTGRES_URL } from '../support/databases.js';
import {
  decideDevice,
  deviceLogin,
  granted,
  personalKey,
  sharedKeyToken,
  startDevice,
  workloadRule,
} from '../support/grants.js';
import { listen } from '../support/machine.js';
import { filesOf, listAll, SCHEMA, STORES, startSite } from './stored.js';
import { clientSettings, fillClients } from './stored-clients.js';

/** Rows that only have to survive: a login that is checked again, a test login, and a code for a site. */
async function fillTransient({ app, as }) {
  await app.admin('PATCH', '/providers/corp', { recheck: '1h' });
  const { browser } = await as('ada', 'corp');
  await app.admin('POST', '/providers/corp/test-login');
  await app.admin('PUT', '/sites/docs', { origins: 'https://docs.test' });
  await browser.send(`${app.url}/handoff?next=https://docs.test/&binding=${'b'.repeat(43)}`);
}

async function fill({ app, corp, agent, as }) {
  await app.admin('PUT', '/providers/corp', { ...corp.fields, internal_url: corp.url, login_domains: ['corp.test'] });
  await app.admin('PUT', '/workloads/deploy', workloadRule(corp));
  await app.admin('POST', '/users', { username: 'invited', provider: 'oauth2', email: 'eve@example.org' });

  const [ada, loggedOut, disabled, deleted] = [await as('ada'), await as('ada'), await as('bob'), await as('cy')];
  await app.login({ browser: ada.browser, path: '/connect/corp' });
  await app.admin('PATCH', '/users/ada', { permissions: ['search', 'write'] });
  await loggedOut.browser.send(`${app.url}/logout`);
  await app.admin('PATCH', '/users/bob', { disabled: true });
  await app.admin('DELETE', '/users/cy');
  const [sharedKey, revoked] = [await sharedKeyToken(app), await sharedKeyToken(app)];
  await app.post('/revoke', { token: revoked.token });

  const spent = await deviceLogin(app, ada);
  const { refresh_token } = await granted(app.post('/refresh', { refresh_token: spent.refresh_token }));
  const device = await startDevice(app);
  await decideDevice(app, device, ada);
  const newcomer = agent();
  const { location } = await newcomer.send(`${app.url}/login/oauth2?login_hint=di`);
  await app.admin('POST', '/keys/rotate');

  const cookiesOf = (browser) => browser.jar.getCookieStringSync(`${app.url}/me`);
  return {
    uid: ada.claims.uid,
    cookie: cookiesOf(ada.browser),
    live_tokens: [ada.token, sharedKey.token, spent.token],
    dead_tokens: [loggedOut.token, disabled.token, deleted.token, revoked.token],
    spent_refresh_token: spent.refresh_token,
    refresh_token,
    api_key: (await personalKey(app)).api_key,
    device_code: device.device_code,
    console_link: (await createConsoleLink(app.service())).url,
    pending_login: { url: location, cookie: cookiesOf(newcomer) },
  };
}

function dumpPostgres(url) {
  const schema = new URL(url).searchParams.get('options').split('=')[1];
  return execFileSync('pg_dump', ['--inserts', '--no-owner', '--no-privileges', `--schema=${schema}`, POSTGRES_URL])
    .toString()
    .replaceAll(schema, SCHEMA)
    .replace(/^(--|\\|SET |CREATE SCHEMA ).*$/gm, '')
    .replace(/\n+/g, '\n');
}

export async function recordStore(format, kind) {
  // A receiver that fails leaves the events in the outbox, and the logouts in their queue.
  const port = await listen(createServer((_, response) => response.writeHead(503).end()));
  const failing = `http://127.0.0.1:${port}`;
  const site = await startSite({ OAUTH2_WEBHOOK_URL: failing, ...clientSettings(failing) }, { database: kind });
  const { app } = site;
  const credentials = { ...(await fill(site)), clients: await fillClients(site) };
  await fillTransient(site);
  const held = { ...credentials, lists: await listAll(app), time: Date.now() };

  const { db } = app.service();
  const url = app.env().DATABASE_URL;
  for (const { name } of await db.introspection.getTables()) {
    // A removal has a row only while it runs.
    if (name !== 'removals') expect.soft(await db.selectFrom(name).selectAll().execute(), name).not.toEqual([]);
  }
  await app.stop();

  const files = filesOf(format, kind);
  mkdirSync(join(STORES, format), { recursive: true });
  if (kind === 'sqlite') backUpSqlite(url.slice('sqlite:'.length), files.store);
  else writeFileSync(files.store, dumpPostgres(url));
  writeFileSync(files.held, `${JSON.stringify(held, null, 2)}\n`);
}
