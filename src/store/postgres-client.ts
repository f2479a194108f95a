// One connection to one PostgreSQL server, with TLS as the connection string asks.
import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import pg from 'pg';
import { describeError } from '../base/errors.js';
import { DRIVER_PARAMETERS, type PostgresTarget, type Server } from '../config/postgres-target.js';
import { fileProblem, findFile } from '../config/text-file.js';

export interface ClientOptions {
  queryTimeout?: number;
  /** Closes the connection if it is still being opened. */
  signal: AbortSignal;
}

const types: pg.CustomTypesConfig = {
  // Times and counters are bigint, and all fit a JavaScript number.
  getTypeParser: (id, format) => (id === pg.types.builtins.INT8 ? Number : pg.types.getTypeParser(id, format)),
};

const NO_TLS = /does not support SSL/;
const UNTRUSTED = /SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)|CERT_(UNTRUSTED|SIGNATURE)/;

/** By the error's message and code. */
const FIXES: [RegExp, string][] = [
  [
    UNTRUSTED,
    "Add sslrootcert=<file> with the server's certificate authority, or set sslmode=no-verify to encrypt without checking",
  ],
  [
    /ALTNAME_INVALID/,
    'Use a host name that is in the certificate, or check only its authority with sslmode=verify-ca&uselibpqcompat=true',
  ],
  [NO_TLS, 'Turn on TLS at the server, or set sslmode=disable'],
  [/no encryption|SSL off/, 'If the server needs TLS, set sslmode=verify-full'],
  [/password must be a string/, 'The server asks for a password, so add one'],
  [/28P01/, 'Check the password, and write a "%" in a URL as %25'],
  [/3D000/, 'Create the database first'],
];

export function explainFailure(error: unknown): string {
  // Node.js reports a name with several addresses as an AggregateError that has no message.
  const cause = describeError(error instanceof AggregateError ? error.errors[0] : error);
  const fix = FIXES.find(([pattern]) => pattern.test(cause))?.[1];
  return fix ? `${cause}. ${fix}` : cause;
}

const isWrongTransport = (error: unknown) => NO_TLS.test(String(error)) || /pg_hba/.test(String(error));

export const dropClient = (client: pg.Client): void => void client.connection.stream.destroy();

/** Servers whose certificate was verified. If one stops offering TLS, someone on the path may be answering for it. */
const verified = new Set<string>();

export async function openClient(target: PostgresTarget, server: Server, options: ClientOptions): Promise<pg.Client> {
  const open = (withTls: boolean) => openWith(target, server, withTls && tlsOptions(target, server), options);
  const { tls } = target;
  if (server.host.startsWith('/') || tls?.use === 'never') return open(false);
  if (tls?.use === 'always') return open(true);

  if (!tls) {
    // On loopback TLS protects nothing, so there it is only used if the server insists.
    const tlsFirst = !/^(localhost|127\.[\d.]+|::1)$/.test(server.address ?? server.host);
    return open(tlsFirst).catch((first) => {
      if (/^(connect|getaddrinfo)$/.test(first.syscall)) throw first;
      // Of two failures, the one that is not about the choice of TLS is the cause.
      return open(!tlsFirst).catch((second) => Promise.reject(isWrongTransport(second) ? first : second));
    });
  }

  const key = `${server.host}:${server.port}`;
  try {
    const client = await open(true);
    if (tls.verify !== 'nothing') verified.add(key);
    return client;
  } catch (error) {
    if (verified.has(key) || !isWrongTransport(error)) throw error;
    return open(false);
  }
}

/** The files are read for each connection, so that a renewed certificate needs no restart. */
function tlsOptions({ tls, parameters }: PostgresTarget, { host }: Server): ConnectionOptions {
  function read(name: string): Buffer | undefined {
    const path = parameters[name];
    try {
      return path && path !== 'system' ? readFileSync(findFile('.', path)) : undefined;
    } catch (error) {
      throw new Error(fileProblem(`its ${name} file ${path}`, error).replace(/\.$/, ''));
    }
  }
  return {
    ca: read('sslrootcert'),
    cert: read('sslcert'),
    key: read('sslkey'),
    passphrase: parameters.sslpassword,
    servername: isIP(host) ? undefined : host,
    rejectUnauthorized: tls !== undefined && tls.verify !== 'nothing',
    ...(tls?.verify === 'authority' && { checkServerIdentity: () => undefined }),
  };
}

async function openWith(
  { parameters, needsWritable }: PostgresTarget,
  { host, port, address }: Server,
  ssl: ConnectionOptions | false,
  { queryTimeout, signal }: ClientOptions,
): Promise<pg.Client> {
  signal.throwIfAborted();
  const client = new pg.Client({
    query_timeout: queryTimeout,
    ...Object.fromEntries(Object.entries(parameters).filter(([name]) => DRIVER_PARAMETERS.includes(name))),
    host: address ?? host,
    port,
    database: parameters.dbname,
    ssl,
    enableChannelBinding: parameters.channel_binding === 'require',
    keepAlive: true,
    types,
  });
  const drop = () => dropClient(client);
  // A lost connection shows in the next query. Without a listener it would end the process.
  client.on('error', drop);
  signal.addEventListener('abort', drop);
  try {
    await client.connect();
    if (needsWritable && (await client.query('show transaction_read_only')).rows[0].transaction_read_only === 'on') {
      throw new Error('the server is read-only');
    }
    // On closing, pg waits for the server's side too, which a dead one never sends.
    client.connection.stream.once('finish', drop);
    return client;
  } catch (error) {
    drop();
    throw error;
  } finally {
    signal.removeEventListener('abort', drop);
  }
}
