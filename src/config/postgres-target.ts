// What the parameters of a connection string ask for. They mean what they mean to libpq, but for stricter TLS.
import { existsSync } from 'node:fs';
import { userInfo } from 'node:os';
import { SECOND } from '../base/time.js';
import { suggest } from '../base/values.js';
import { isPostgresUrl, type Parameters, parseConnectionString } from './connection-string.js';

export interface Server {
  /** A name, an address or the folder of a socket. */
  host: string;
  port: number;
  /** Where to connect instead of looking up `host`. */
  address: string | undefined;
}

export interface TlsPolicy {
  use: 'never' | 'optional' | 'always';
  verify: 'nothing' | 'authority' | 'authority and name';
}

export interface PostgresTarget {
  parameters: Parameters;
  servers: Server[];
  /** Undefined when no mode is given. */
  tls: TlsPolicy | undefined;
  /** Whether to pass over a server that is read-only. */
  needsWritable: boolean;
  connectTimeout: number;
  warnings: string[];
}

/** Long enough for a serverless database to resume. */
const CONNECT_TIMEOUT = 15 * SECOND;

const SOCKET_FOLDER = '/var/run/postgresql';

/** node-postgres takes these under the same names. */
export const DRIVER_PARAMETERS = [
  ...['user', 'password', 'options', 'application_name', 'fallback_application_name', 'client_encoding'],
  ...['statement_timeout', 'lock_timeout', 'idle_in_transaction_session_timeout', 'query_timeout', 'sslnegotiation'],
];

const KNOWN_PARAMETERS = [
  ...DRIVER_PARAMETERS,
  ...['host', 'hostaddr', 'port', 'dbname', 'connect_timeout', 'target_session_attrs', 'channel_binding'],
  ...['ssl', 'sslmode', 'sslrootcert', 'sslcert', 'sslkey', 'sslpassword', 'uselibpqcompat'],
];

/** They tune another client, and leaving them out changes nothing that an operator relies on. */
const HARMLESS_PARAMETERS = /^(keepalives\w*|tcp_user_timeout|sslcompression|sslsni|pgbouncer|load_balance_hosts)$/;

const VERIFIED: TlsPolicy = { use: 'always', verify: 'authority and name' };

/** Unlike libpq, and like node-postgres, each standard mode verifies the certificate. */
const SSL_MODES = new Map<string, TlsPolicy>([
  ['disable', { use: 'never', verify: 'nothing' }],
  ['allow', { ...VERIFIED, use: 'optional' }],
  ['prefer', { ...VERIFIED, use: 'optional' }],
  ['require', VERIFIED],
  ['verify-ca', VERIFIED],
  ['verify-full', VERIFIED],
  ['no-verify', { use: 'always', verify: 'nothing' }],
]);

/** Throws what is wrong with the connection string. Like its warnings, that is worded to follow the setting's name. */
export function readPostgresTarget(text: string): PostgresTarget {
  // biome-ignore lint/style/noProcessEnv: the driver reads the other PG* variables there too
  const env = process.env;
  const parameters = parseConnectionString(text);
  const warnings = ignoredParameters(parameters, text);
  const servers = serversOf(parameters, env);
  const wanted = parameters.target_session_attrs ?? 'any';
  if (!['any', 'read-write', 'primary'].includes(wanted)) {
    warnings.push('has a target_session_attrs that is ignored, since Passmint has to write. Set it to read-write.');
  }
  const seconds = Math.min(Number(parameters.connect_timeout), 3600);
  return {
    parameters: { ...parameters, user: parameters.user ?? (env.PGUSER || env.USER || systemUser()) },
    servers,
    tls: tlsPolicyOf(parameters, env, warnings),
    needsWritable: parameters.host?.includes(',') || wanted === 'read-write' || wanted === 'primary',
    connectTimeout: seconds > 0 ? Math.max(seconds, 2) * SECOND * servers.length : CONNECT_TIMEOUT,
    warnings,
  };
}

function systemUser(): string | undefined {
  try {
    return userInfo().username;
  } catch {
    // A container may run under a user id that has no name.
    return undefined;
  }
}

function ignoredParameters(parameters: Parameters, text: string): string[] {
  const inUrl = isPostgresUrl(text);
  return Object.entries(parameters).flatMap(([name, value]) => {
    if (KNOWN_PARAMETERS.includes(name) || HARMLESS_PARAMETERS.test(name) || value === 'disable') return [];
    // Release 0.1.0 ignored these, so its store is not where they point.
    if (name === 'dbnameInQuery') {
      if (value === parameters.dbname) return [];
      return 'has a dbname parameter, which is ignored. Name the database in the path, as in postgres://host/database.';
    }
    if (/^(schema|currentSchema|search_path)$/.test(name)) {
      if (value === 'public') return [];
      return `has a ${name} parameter, which is ignored. For tables in another schema, use options=-csearch_path=<schema>.`;
    }
    // The name may be a part of the password, which must not reach the log.
    if (inUrl && /\?.*@/s.test(text))
      return 'has a parameter that Passmint does not support, and ignores. If the password has a "?", write it as %3F.';
    const problem = `has the parameter ${name}, which Passmint does not support.${suggest(name, KNOWN_PARAMETERS)}`;
    if (!inUrl && !parameters.host) throw new Error(`${problem} Give host, dbname and user.`);
    return `${problem} It is ignored.`;
  });
}

function serversOf({ host, hostaddr, port }: Parameters, env: NodeJS.ProcessEnv): Server[] {
  // With no host, node-postgres goes to localhost and libpq to its socket.
  const local = existsSync(SOCKET_FOLDER) ? `localhost,${SOCKET_FOLDER}` : 'localhost';
  const hosts = (host ?? hostaddr ?? (env.PGHOST || local)).split(',');
  const ports = (port ?? env.PGPORT ?? '').split(',');
  if (ports.length > 1 && ports.length !== hosts.length) throw new Error('must have one port, or one for each host.');
  if (hosts.length > 20) throw new Error('must have at most 20 hosts.');
  return hosts.map((name, index) => {
    const number = Number((ports[index] ?? ports[0]) || 5432);
    if (!(Number.isInteger(number) && number > 0 && number < 65536))
      throw new Error('must have a port from 1 to 65535. If the password has special characters, percent-encode it.');
    return { host: name.trim() || 'localhost', port: number, address: hostaddr?.split(',')[index] || undefined };
  });
}

function sslModeOf(parameters: Parameters, env: NodeJS.ProcessEnv): string | undefined {
  const { sslmode, ssl, sslrootcert, sslcert, sslkey, sslnegotiation } = parameters;
  if (sslmode) return sslmode;
  if (sslrootcert || sslcert || sslkey || ssl === 'true' || ssl === '1') return 'verify-full';
  if (ssl) return ssl === 'false' || ssl === '0' ? 'disable' : ssl;
  if (sslnegotiation === 'direct') return 'verify-full';
  return env.PGSSLMODE !== 'allow' && SSL_MODES.has(env.PGSSLMODE ?? '') ? env.PGSSLMODE : undefined;
}

function tlsPolicyOf(parameters: Parameters, env: NodeJS.ProcessEnv, warnings: string[]): TlsPolicy | undefined {
  const mode = sslModeOf(parameters, env);
  if (!mode) return undefined;
  const policy = SSL_MODES.get(mode);
  if (!policy) warnings.push(`has an unknown sslmode, which counts as verify-full.${suggest(mode, SSL_MODES.keys())}`);
  if (policy?.use === 'optional') {
    warnings.push(`has sslmode=${mode}, so it goes without TLS if the server offers none. Use verify-full or disable.`);
  }
  if (parameters.uselibpqcompat !== 'true' || !parameters.sslmode) return policy ?? VERIFIED;

  // This switch of node-postgres asks for libpq's weaker checks.
  const hasAuthority = parameters.sslrootcert !== undefined && parameters.sslrootcert !== 'system';
  if (mode === 'verify-ca' && !hasAuthority) throw new Error('needs sslrootcert=<file> for sslmode=verify-ca.');
  if (mode === 'prefer') return { use: 'optional', verify: 'nothing' };
  if (mode !== 'require' && mode !== 'verify-ca') return policy ?? VERIFIED;
  return parameters.sslrootcert === 'system'
    ? VERIFIED
    : { use: 'always', verify: hasAuthority ? 'authority' : 'nothing' };
}
