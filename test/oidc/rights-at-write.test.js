// What was true when a request began must still be true when its grant or its tokens are written.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { onBothDatabases } from '../support/databases.js';
import { tempFolder } from '../support/machine.js';
import { callbackOf, formOf, oidcClient, startIssuer } from '../support/oidc.js';
import { holdBack } from '../support/slow-request.js';

onBothDatabases('a change in the middle of a request', (database) => {
  test('leaves no live token, whether it ends the client, the resource, the consent, the session or the user', async () => {
    const OAUTH2_HOOKS_MODULE = join(tempFolder(), 'hooks.mjs');
    writeFileSync(OAUTH2_HOOKS_MODULE, 'export const clientClaims = () => globalThis.whileSigning?.();');
    const { app } = await startIssuer({ clients: {}, settings: { OAUTH2_HOOKS_MODULE }, database });
    await app.admin('PUT', '/resources/api', { url: 'https://api.test' });
    const fields = { redirect_uris: [callbackOf('lab')], resources: ['api'], consent: true };
    const lab = oidcClient(app, 'lab', (await app.admin('PUT', '/clients/lab', fields)).body);
    async function offAndOn(path, field, off) {
      for (const value of [off, !off]) await app.admin('PATCH', path, { [field]: value });
    }

    for (const [name, change] of Object.entries({
      client: () => offAndOn('/clients/lab', 'enabled', false),
      resource: () => offAndOn('/resources/api', 'enabled', false),
      consent: ({ browser }) => browser.send(`${app.url}/account/clients/remove`, { form: { id: 'lab' } }),
      session: ({ browser }) => browser.send(`${app.url}/logout`),
      user: () => offAndOn('/users/ada', 'disabled', true),
    })) {
      const tokens = await lab.signIn();
      const whileSigning = vi.fn().mockImplementationOnce(async () => void (await change(tokens)));
      vi.stubGlobal('whileSigning', whileSigning);
      expect((await lab.refresh(tokens)).error, name).toBe('invalid_grant');
      expect([whileSigning.mock.calls.length > 0, await lab.isActive(tokens)], name).toEqual([true, false]);
    }
  });

  test('gives no code for a consent that arrives after a logout, or after the rules have changed', async () => {
    const { app } = await startIssuer({ clients: {}, database });
    const fields = { redirect_uris: [callbackOf('lab')], consent: true };
    const lab = oidcClient(app, 'lab', (await app.admin('PUT', '/clients/lab', fields)).body);
    for (const change of [
      ({ browser }) => browser.send(`${app.url}/logout`),
      () => app.admin('PATCH', '/clients/lab', { allowed_groups: ['nobody'] }),
    ]) {
      const page = await lab.authorize();
      const form = { ...formOf(page).fields, decision: 'approve' };
      const finish = await holdBack(app, page.browser, 'POST', '/oidc/consent', { form });
      await change(page);
      await finish();
    }
    expect([await app.events('client.authorized'), (await app.events('client.denied')).length]).toEqual([[], 1]);
  });
});
