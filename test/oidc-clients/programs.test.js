// Real programs as clients, set up as docs/oidc-clients.md says.
import { chmodSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { needsGitea, startGitea } from '../support/gitea.js';
import { findProgram, freePort, needs, needsProgram, tempFolder } from '../support/machine.js';
import { CLIENT_SECRET, oidcEnv } from '../support/oidc.js';
import { SECRET, startWithProvider } from '../support/passmint.js';
import { launchServer } from '../support/proxies.js';

const AS_BROWSER = { headers: { accept: 'text/html' } };
const person = (sub, groups) => ({
  sub,
  name: `${sub} Example`,
  email: `${sub}@corp.test`,
  email_verified: true,
  groups,
});

async function start(clients, settings) {
  const mock = { users: [person('ada', ['ops']), person('bob', [])] };
  const { app } = await startWithProvider({ ...oidcEnv(clients), ...settings }, { mock });
  return { app, issuer: `${app.url}/oidc`, discovery: `${app.url}/oidc/.well-known/openid-configuration` };
}

describe('Gitea', () => {
  needsGitea();

  test('signs in a user named corp:ada, and maps her group', { timeout: 120_000 }, async () => {
    const gitea = await startGitea({
      oauth2_client: { ENABLE_AUTO_REGISTRATION: true, USERNAME: 'preferred_username', UPDATE_AVATAR: false },
    });
    const redirect_uris = `${gitea.url}/user/oauth2/passmint/callback`;
    const { app, discovery } = await start(
      { gitea: { redirect_uris, safe_usernames: true } },
      { OAUTH2_NAMESPACE: 'corp:' },
    );
    await gitea.command(
      ...['admin', 'auth', 'add-oauth', '--name', 'passmint', '--provider', 'openidConnect'],
      ...['--key', 'gitea', '--secret', CLIENT_SECRET, '--auto-discover-url', discovery],
      ...['--scopes', 'profile email groups', '--group-claim-name', 'groups', '--admin-group', 'corp:ops'],
    );

    // The second sign-in has to find the account that the first one made.
    for (const browser of [app.agent(), app.agent()]) {
      await browser.follow(`${gitea.url}/user/oauth2/passmint`);
      expect((await browser.send(`${gitea.url}/user/settings`)).text).toContain('corp-ada-');
    }
    expect((await app.admin('GET', '/users')).body.items).toMatchObject([{ username: 'corp:ada' }]);
    expect((await gitea.api('GET', '/admin/users')).filter(({ login }) => login !== 'gitea-admin')).toMatchObject([
      { login: expect.stringMatching(/^corp-ada-[0-9a-f]{12}$/), email: 'ada@corp.test', is_admin: true },
    ]);
  });
});

describe('oauth2-proxy', () => {
  needsProgram('oauth2-proxy');

  test('signs in a member of the allowed group, and no one else', async () => {
    const port = await freePort();
    const url = `http://127.0.0.1:${port}`;
    const redirect_uris = `${url}/oauth2/callback`;
    const { app, issuer } = await start({ proxy: { redirect_uris, require_pkce: true, allowed_groups: 'ops' } });
    const flags = [
      ...[`--http-address=127.0.0.1:${port}`, '--upstream=static://202', '--cookie-secure=false'],
      ...['--provider=oidc', `--oidc-issuer-url=${issuer}`, `--redirect-url=${redirect_uris}`],
      ...['--client-id=proxy', `--client-secret=${CLIENT_SECRET}`, `--cookie-secret=${SECRET.slice(0, 16)}`],
      ...['--scope=openid profile email groups', '--code-challenge-method=S256', '--insecure-oidc-skip-nonce=false'],
      ...['--email-domain=*', '--skip-provider-button'],
    ];
    await launchServer('oauth2-proxy', flags, port);

    const ada = app.agent();
    expect((await ada.follow(`${url}/report`)).status).toBe(202);
    const { body } = await ada.send(`${url}/oauth2/userinfo`);
    expect(body).toMatchObject({ preferredUsername: 'ada', email: 'ada@corp.test', groups: ['ops'] });

    const { browser: bob } = await app.login({ login_hint: 'bob' });
    expect((await bob.follow(`${url}/report`)).status).toBe(403);
    expect((await bob.send(`${url}/oauth2/auth`)).status).toBe(401);
  });
});

describe('Apache with mod_auth_openidc', () => {
  const MODULES = '/usr/lib/apache2/modules';
  needs(findProgram('apache2') && existsSync(`${MODULES}/mod_auth_openidc.so`), 'apache2 with mod_auth_openidc');

  async function startApache(port, discovery) {
    const folder = tempFolder();
    // Its workers give up root, and still have to read the page.
    chmodSync(folder, 0o755);
    mkdirSync(join(folder, 'pages'));
    writeFileSync(join(folder, 'pages/report'), 'The report');
    writeFileSync(join(folder, 'pages/bye'), 'Goodbye');
    const modules = ['mpm_event', 'authn_core', 'authz_core', 'authz_user', 'headers', 'auth_openidc'];
    const config = `
      ${modules.map((name) => `LoadModule ${name}_module ${MODULES}/mod_${name}.so`).join('\n')}
      ServerRoot ${folder}
      ServerName 127.0.0.1
      Listen 127.0.0.1:${port}
      PidFile apache.pid
      ErrorLog apache.log
      User "#65534"
      Group "#65534"
      StartServers 1
      DocumentRoot ${folder}/pages

      OIDCProviderMetadataURL ${discovery}
      OIDCClientID apache
      OIDCClientSecret ${CLIENT_SECRET}
      OIDCRedirectURI http://127.0.0.1:${port}/oidc/callback
      OIDCCryptoPassphrase ${SECRET}
      OIDCScope "openid profile email groups"
      OIDCPKCEMethod S256
      OIDCRemoteUserClaim preferred_username
      OIDCCookieSameSite On
      <Location />
        AuthType openid-connect
        Require claim groups:ops
        Header set X-User expr=%{REMOTE_USER}
      </Location>
      <Location /oidc/callback>
        Require valid-user
      </Location>
      <Location /bye>
        AuthType None
        Require all granted
      </Location>`;
    writeFileSync(join(folder, 'apache.conf'), config);
    // Apache signals its whole process group when it stops, so it must not share the test's.
    await launchServer('apache2', ['-f', join(folder, 'apache.conf'), '-DNO_DETACH'], port);
  }

  test('signs in, and signs out in both directions', async () => {
    const port = await freePort();
    const [report, callback, bye] = ['report', 'oidc/callback', 'bye'].map(
      (path) => `http://127.0.0.1:${port}/${path}`,
    );
    const { app, issuer, discovery } = await start({
      apache: {
        redirect_uris: callback,
        require_pkce: true,
        post_logout_redirect_uris: bye,
        backchannel_logout_uri: `${callback}?logout=backchannel`,
      },
    });
    await startApache(port, discovery);
    const [laptop, phone] = [app.agent(), app.agent()];
    for (const browser of [laptop, phone])
      expect(await browser.follow(report, undefined, AS_BROWSER)).toMatchObject({
        text: 'The report',
        headers: { 'x-user': 'ada' },
      });

    // The laptop never visits Apache for this, so only the back channel can tell it.
    await laptop.send(`${app.url}/logout`);
    await expect
      .poll(async () => (await laptop.send(report, AS_BROWSER)).location, { timeout: 10_000 })
      .toContain(`${issuer}/authorize`);
    expect((await phone.send(report, AS_BROWSER)).status).toBe(200);

    const left = await phone.follow(
      `${callback}?logout=${encodeURIComponent(bye)}`,
      (next) => next === bye,
      AS_BROWSER,
    );
    expect(left.location).toBe(bye);
    expect((await phone.send(bye, AS_BROWSER)).text).toBe('Goodbye');
    expect((await phone.send(`${app.url}/token`)).status).toBe(401);
  });
});
