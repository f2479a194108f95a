import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { call } from '../test/support/agent.js';
import { findProgram } from '../test/support/machine.js';
import { admit, cookiesOf, provider } from './passmint.js';
import { FOLDER, freePort, startServer } from './processes.js';
import { PRIVATE_KEY, PUBLIC_KEY } from './signing.js';

async function startScript(name, env) {
  const port = await freePort();
  const script = fileURLToPath(new URL(`servers/${name}`, import.meta.url));
  return startServer([process.execPath, script], { port, env: { ...env, PORT: port } });
}

export const startEmptyFastify = () => startScript('empty-fastify.js');

export const startOidcProvider = (client) =>
  startScript('oidc-provider.js', { PRIVATE_KEY, CLIENT: JSON.stringify(client) });

export async function startBareHttp({ origin }, token) {
  const copy = ({ headers, text }) => ({
    headers: Object.entries(headers)
      .filter(([name]) => /^(x-auth|cache|content)-/.test(name))
      .flat(),
    body: text,
  });
  const forward = copy(await call(`${origin}/auth/forward`, { bearer: token }));
  const verify = copy(await call(`${origin}/auth/verify`, { json: { token } }));
  return startScript('bare-http.js', { RESPONSES: JSON.stringify({ forward, verify }) });
}

/** With its sessions in cookies, which is its default. Like Passmint, it sends the identity and logs no check. */
export async function startOauth2Proxy() {
  const port = await freePort();
  const flags = [
    ...[`--http-address=127.0.0.1:${port}`, `--redirect-url=http://127.0.0.1:${port}/oauth2/callback`],
    ...['--provider=oidc', `--oidc-issuer-url=${provider.issuer}`, '--code-challenge-method=S256'],
    ...[`--client-id=${provider.clientId}`, `--client-secret=${provider.clientSecret}`, '--email-domain=*'],
    ...['--cookie-secret=0123456789abcdef', '--cookie-secure=false', '--upstream=static://202'],
    ...['--set-xauthrequest', '--request-logging=false'],
  ];
  const server = await startServer([findProgram('oauth2-proxy') ?? 'oauth2-proxy', ...flags], { port, path: '/ping' });

  /** Gives the session cookie. */
  async function login(number) {
    const start = await call(`${server.origin}/oauth2/start`);
    const { location } = await call(`${start.location}&login_hint=${admit(number)}`);
    const end = await call(location, { headers: { cookie: cookiesOf(start) } });
    if (end.status !== 302) throw new Error(`A login at oauth2-proxy ended with ${end.status}.`);
    return cookiesOf(end);
  }
  return { ...server, login };
}

/** A peer that let anything through would be fast for the wrong reason. */
async function startChecking(command, configuration, token) {
  const port = await freePort();
  const file = join(FOLDER, `${command[0]}.conf`);
  writeFileSync(file, configuration(port));
  const server = await startServer([...command, file], { port });
  const { status } = await call(`${server.origin}/check`, { bearer: `${token.slice(0, -9)}AAAAAAAAA` });
  if (status !== 401) throw new Error(`${command[0]} answered ${status} to a wrong signature.`);
  return server;
}

const haproxy = (port) => `
global
  nbthread 1
  maxconn 256
defaults
  mode http
  timeout client 30s
frontend check
  bind 127.0.0.1:${port}
  http-request set-var(txn.token) http_auth_bearer
  http-request set-var(txn.now) date()
  http-request deny deny_status 401 unless { var(txn.token),jwt_verify("RS256","${PUBLIC_KEY}") -m int 1 }
  http-request deny deny_status 401 unless { var(txn.token),jwt_payload_query('$.iss') -m str dserver }
  http-request deny deny_status 401 unless { var(txn.token),jwt_payload_query('$.aud') -m str dserver }
  http-request deny deny_status 401 unless { var(txn.token),jwt_payload_query('$.exp','int'),sub(txn.now) -m int gt 0 }
  http-request return status 200
`;

export const startHaproxy = (token) => startChecking(['haproxy', '-db', '-f'], haproxy, token);

export function startApache(token) {
  const { kid } = JSON.parse(Buffer.from(token.split('.')[0], 'base64url'));
  const root = join(FOLDER, 'www');
  mkdirSync(root, { recursive: true });
  writeFileSync(join(root, 'check'), '');
  // Started by root, its workers run as another user.
  chmodSync(FOLDER, 0o711);
  const modules = ['mpm_event', 'authn_core', 'authz_core', 'authz_user', 'auth_openidc'];
  const configuration = (port) => `
${modules.map((name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`).join('\n')}
ServerName localhost
Listen 127.0.0.1:${port}
DefaultRuntimeDir ${FOLDER}
PidFile ${FOLDER}/apache.pid
ErrorLog ${FOLDER}/apache.log
User www-data
Group www-data
DocumentRoot ${root}
MaxKeepAliveRequests 0
ThreadsPerChild 64
StartServers 1
MaxRequestWorkers 128
OIDCCryptoPassphrase benchmark
OIDCOAuthVerifyCertFiles ${kid}#${PUBLIC_KEY}
<Location /check>
  AuthType oauth20
  <RequireAll>
    Require claim iss:dserver
    Require claim aud:dserver
  </RequireAll>
</Location>
`;
  return startChecking(['apache2', '-DFOREGROUND', '-f'], configuration, token);
}
