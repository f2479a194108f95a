import { type Dialect, PostgresDialect, type PostgresPoolClient } from 'kysely';
import pg from 'pg';
import { describeError, PassmintError } from '../base/errors.js';
import { CHANNEL } from './tables.js';

const CONNECT_TIMEOUT = 2000;
const RELISTEN_DELAY = 2000;
/**
 * A replica that is cut off inside a transaction would hold its locks until TCP gives up, hours later, and no other
 * could revoke anything. Set per transaction, since PgBouncer keeps no session settings.
 */
const BEGIN = "begin; set local idle_in_transaction_session_timeout = '4s'";

const types: pg.CustomTypesConfig = {
  // Times and counters are bigint, and all fit a JavaScript number.
  getTypeParser: (id, format) => (id === pg.types.builtins.INT8 ? Number : pg.types.getTypeParser(id, format)),
};

const unavailable = (error: unknown) => new PassmintError('store_unavailable', { detail: describeError(error) });

/**
 * SQLSTATE classes 08, 53, 57 and 58 are connection, resources, shutdown and disk. 25006 is a primary that was demoted,
 * 25P03 a transaction that the server gave up on, 42501 a missing privilege, and 55P03 a lock that timed out.
 */
const isOutage = (error: unknown) =>
  !(error instanceof pg.DatabaseError) || /^(08|53|57|58|25006|25P03|42501|55P03)/.test(error.code ?? '');

interface PoolOptions {
  connections: number;
  queryTimeout?: number;
  /** When a connection was last lost. Pools that share this learn from each other. */
  loss?: { at: number };
}

export function postgresDialect(url: string, { connections, queryTimeout, loss = { at: 0 } }: PoolOptions): Dialect {
  const openedAt = new WeakMap<pg.PoolClient, number>();
  const pool = new pg.Pool({
    connectionString: url,
    max: connections,
    connectionTimeoutMillis: CONNECT_TIMEOUT,
    query_timeout: queryTimeout,
    keepAlive: true,
    types,
  });
  // A lost connection shows in the next query. Without listeners it would end the process.
  pool.on('error', () => {});
  pool.on('connect', (client) => {
    openedAt.set(client, performance.now());
    client.on('error', () => {});
    // On closing, pg waits for the server's side too, which a dead one never sends.
    const { stream } = (client as pg.Client).connection;
    stream.once('finish', () => stream.destroy());
  });

  async function checkOut(): Promise<pg.PoolClient> {
    for (;;) {
      const client = await pool.connect().catch((error) => Promise.reject(unavailable(error)));
      if ((openedAt.get(client) ?? 0) >= loss.at) return client;
      // After a failover, each older connection would cost some request a whole timeout.
      client.release(true);
    }
  }

  async function connect(): Promise<PostgresPoolClient> {
    const client = await checkOut();
    let lost: PassmintError | undefined;
    const query = async (text: string, parameters: unknown[]) => {
      if (lost) throw lost;
      try {
        return await client.query(text === 'begin' ? BEGIN : text, parameters);
      } catch (error) {
        if (!isOutage(error)) throw error;
        lost = unavailable(error);
        loss.at = performance.now();
        throw lost;
      }
    };
    // A connection that timed out is still waiting for its answer, so it must not go back to the pool.
    return { query, release: () => client.release(lost) } as unknown as PostgresPoolClient;
  }
  return new PostgresDialect({ pool: { connect, end: () => pool.end() } });
}

/** Calls back when any replica commits a change. This only shortens the wait: polling does not depend on it. */
export function listenForChanges(url: string, onChange: () => void): () => void {
  let client: pg.Client;
  let timer: NodeJS.Timeout | undefined;
  let stopped = false;

  function listen() {
    const current = new pg.Client({ connectionString: url, connectionTimeoutMillis: CONNECT_TIMEOUT, keepAlive: true });
    const drop = () => current.connection.stream.destroy();
    client = current;
    current.on('notification', onChange).on('error', drop);
    current.once('end', () => {
      if (!stopped) timer = setTimeout(listen, RELISTEN_DELAY).unref();
    });
    current
      .connect()
      .then(() => current.query(`listen ${CHANNEL}`))
      .catch(drop);
  }

  listen();
  return () => {
    stopped = true;
    clearTimeout(timer);
    client.connection.stream.destroy();
  };
}
