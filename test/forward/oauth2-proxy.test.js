import { describe, expect, test } from 'vitest';
import { call } from '../support/agent.js';
import { freePort, needsProgram } from '../support/machine.js';
import { SECRET, startWithProvider } from '../support/passmint.js';
import { launchServer } from '../support/proxies.js';

describe('oauth2-proxy, given only the issuer', () => {
  needsProgram('oauth2-proxy');

  test.each(['RS256', 'ES256'])('accepts a token signed with %s, and refuses an altered one', async (algorithm) => {
    const { app } = await startWithProvider({ JWT_ALGORITHM: algorithm, JWT_ISSUER: 'auto', JWT_AUDIENCE: 'api' });
    const port = await freePort();
    const flags = [
      ...[`--http-address=127.0.0.1:${port}`, '--upstream=static://202', '--email-domain=*'],
      ...['--provider=oidc', `--oidc-issuer-url=${app.url}`, '--skip-jwt-bearer-tokens'],
      ...['--client-id=api', '--client-secret=unused', `--cookie-secret=${SECRET.slice(0, 16)}`],
    ];
    await launchServer('oauth2-proxy', flags, port);

    const { token } = await app.login();
    const ask = (bearer) => call(`http://127.0.0.1:${port}/oauth2/auth`, { bearer });
    expect([(await ask(token)).status, (await ask(`${token.slice(0, -8)}AAAAAAAA`)).status]).toEqual([202, 401]);
  });
});
