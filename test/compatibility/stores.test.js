import { copyFileSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { MINUTE } from '../../src/base/time.js';
import { emptyDatabase, onBothDatabases, queryPostgres } from '../support/databases.js';
import { granted, pollDevice } from '../support/grants.js';
import { listen, ROOT } from '../support/machine.js';
import { startReceiver } from '../support/oidc.js';
import { recordStore } from './record-store.js';
import { filesOf, listAll, SCHEMA, startSite } from './stored.js';
import { clientSettings, expectClients } from './stored-clients.js';

// Only a released format is recorded. For a release, RECORD_FORMAT names the number of its last migration.
const { RECORD_FORMAT } = process.env;
const FORMATS = [...new Set([...readdirSync(join(ROOT, 'test/compatibility/stores')), RECORD_FORMAT])].filter(Boolean);

async function restore(file, kind) {
  const url = await emptyDatabase(kind);
  if (kind === 'sqlite') copyFileSync(file, url.slice('sqlite:'.length));
  else await queryPostgres(url, readFileSync(file, 'utf8').replaceAll(SCHEMA, /passmint_test_\w+$/.exec(url)[0]));
  return url;
}

onBothDatabases('a recorded store', (kind) => {
  test.each(FORMATS)('of format %s opens whole', async (format) => {
    const files = filesOf(format, kind);
    if (format === RECORD_FORMAT && !existsSync(files.held)) await recordStore(format, kind);
    const held = JSON.parse(readFileSync(files.held, 'utf8'));

    const delivered = [];
    const receiver = createServer((request, response) =>
      json(request).then(({ id }) => delivered.push(id) && response.end()),
    );
    const client = await startReceiver();
    const { app, corp, agent, as } = await startSite(
      {
        DATABASE_URL: await restore(files.store, kind),
        OAUTH2_WEBHOOK_URL: `http://127.0.0.1:${await listen(receiver)}`,
        ...(held.clients && clientSettings(client.url)),
      },
      { now: held.time },
    );
    const withCookie = (url, cookie) => agent().send(url, { headers: { cookie } });

    const { providers, ...lists } = await listAll(app);
    const { providers: recordedProviders, ...recorded } = held.lists;
    const stored = (items) => items.filter(({ source }) => source === 'store');
    expect(lists).toMatchObject(recorded);
    expect(stored(providers)).toMatchObject(stored(recordedProviders));
    expect((await app.admin('GET', '/users?q=zoë a')).body.items).toMatchObject([{ id: held.uid }]);

    for (const token of held.live_tokens) expect(await app.verify(token)).toBe(200);
    for (const token of held.dead_tokens) expect(await app.verify(token)).toBe(401);
    const gate = /passmint_gate=[^;]+/.exec(held.cookie)[0];
    expect((await withCookie(`${app.url}/forward?group=ops&team=blue`, gate)).status).toBe(200);
    for (const request of [
      withCookie(`${app.url}/token`, held.cookie),
      app.post('/token', { api_key: held.api_key }),
      app.post('/refresh', { refresh_token: held.refresh_token }),
      pollDevice(app, held),
    ]) {
      expect((await granted(request)).claims).toMatchObject({ uid: held.uid, permissions: ['search', 'write'] });
    }

    const operator = agent();
    await operator.send(held.console_link);
    expect((await operator.send(`${app.url}/admin/users`)).status).toBe(200);
    const callback = (await agent().send(held.pending_login.url)).location;
    expect((await withCookie(callback, held.pending_login.cookie)).setCookies.join()).toContain('auth_token=ey');

    await app.admin('PATCH', '/providers/corp', { internal_url: corp.url });
    for (const provider of ['oauth2', 'corp']) expect((await as('ada', provider)).claims.uid).toBe(held.uid);
    expect((await as('eve')).claims.username).toBe('invited');
    expect((await as('bob')).reason).toBe('user_disabled');
    expect((await app.admin('POST', '/users', { username: 'cy' })).body.error).toBe('username_taken');
    expect((await as('cy')).claims.username).toBe('cy');

    if (held.clients) await expectClients(app, held.clients, client);

    app.advance(5 * MINUTE);
    await app.post('/refresh', { refresh_token: held.spent_refresh_token });
    expect(await app.events('token.reuse_detected')).toHaveLength(1);
    await expect.poll(() => delivered).toEqual(expect.arrayContaining(recorded.audit.map(({ id }) => id)));
  });
});
