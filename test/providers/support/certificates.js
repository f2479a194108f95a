import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram, needs, tempFolder } from '../../support/machine.js';

export const needsOpenssl = () => needs(findProgram('openssl'), 'openssl');

/** A throw-away authority, and a server certificate from it for these names and for 127.0.0.1. */
export function makeCertificates(hosts = []) {
  const cwd = tempFolder();
  const make = (name, ...more) =>
    execFileSync(
      'openssl',
      [
        ...['req', '-x509', '-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-days', '1'],
        ...['-subj', `/CN=${name}`, '-keyout', `${name}.key`, '-out', `${name}.pem`, ...more],
      ],
      { cwd, stdio: 'pipe' },
    );
  const names = [...hosts.map((host) => `DNS:${host}`), 'IP:127.0.0.1'].join();
  make('authority');
  make(
    'server',
    ...['-CA', 'authority.pem', '-CAkey', 'authority.key'],
    ...['-addext', `subjectAltName=${names}`, '-addext', 'basicConstraints=CA:FALSE'],
  );
  const read = (name) => readFileSync(join(cwd, name), 'utf8');
  return {
    caFile: join(cwd, 'authority.pem'),
    ca: read('authority.pem'),
    server: { key: read('server.key'), cert: read('server.pem') },
  };
}
