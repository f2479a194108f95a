import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { call } from '../test/support/agent.js';
import { FOLDER, freePort, startServer } from './processes.js';
import { PUBLIC_KEY } from './signing.js';

async function startScript(name, env) {
  const port = await freePort();
  return startServer([process.execPath, fileURLToPath(new URL(name, import.meta.url))], {
    port,
    env: { ...env, PORT: port },
  });
}

export const startEmptyFastify = () => startScript('empty-fastify.js');

export async function startFixedAnswers({ origin }, token) {
  const forward = await call(`${origin}/auth/forward`, { bearer: token });
  const headers = Object.fromEntries(Object.entries(forward.headers).filter(([name]) => /^(x-auth|cache)-/.test(name)));
  const { text: body } = await call(`${origin}/auth/verify`, { json: { token } });
  return startScript('fixed-answers.js', { ANSWERS: JSON.stringify({ headers, body }) });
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
