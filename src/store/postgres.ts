import { setMaxListeners } from 'node:events';
import { type Dialect, PostgresDialect, type PostgresPoolClient } from 'kysely';
import pg from 'pg';
import { Pool, TimeoutError } from 'tarn';
import { describeError, PassmintError } from '../base/errors.js';
import { readPostgresTarget } from '../config/postgres-target.js';
import { dropClient } from './postgres-client.js';
import { connectOnceStarted, connectToAny } from './postgres-servers.js';
import { CHANNEL } from './tables.js';

const IDLE_TIMEOUT = 10_000;
/** How long a request waits for a connection after a query has timed out. A server that is resuming gets longer. */
const WAIT_IN_SILENCE = 2000;
const RELISTEN_DELAY = 2000;
/**
 * A replica that is cut off inside a transaction would hold its locks until TCP gives up, hours later, and no other
 * could revoke anything. Set per transaction, since PgBouncer keeps no session settings.
 */
const BEGIN = "begin; set local idle_in_transaction_session_timeout = '4s'";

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
  /** When a connection was last lost, and whether by a timeout. Pools that share this learn from each other. */
  loss?: { at: number; silent?: boolean };
  /** Whether to keep trying a server that refuses connections because it is still starting. */
  waitForStart?: boolean;
}

export function postgresDialect(url: string, options: PoolOptions): Dialect {
  const { connections, queryTimeout, waitForStart, loss = { at: 0 } } = options;
  const target = readPostgresTarget(url);
  const closing = new AbortController();
  setMaxListeners(connections, closing.signal);
  const open = waitForStart ? connectOnceStarted : connectToAny;
  const openedAt = new WeakMap<pg.Client, number>();
  // The pool of node-postgres knows one server, and one way to connect to it.
  const pool = new Pool<pg.Client>({
    min: 0,
    max: connections,
    async create() {
      const client = await open(target, { queryTimeout, signal: closing.signal });
      openedAt.set(client, performance.now());
      loss.silent = false;
      return client;
    },
    // After a failover, each older connection would cost some request a whole timeout.
    validate: (client) => !client.connection.stream.destroyed && (openedAt.get(client) ?? 0) >= loss.at,
    destroy: (client) => client.end(),
    propagateCreateError: true,
    createRetryIntervalMillis: 1,
    // Connecting has a deadline of its own, which names the cause, so these come later.
    createTimeoutMillis: 3 * target.connectTimeout,
    acquireTimeoutMillis: (waitForStart ? 2 : 1) * target.connectTimeout + 1000,
    idleTimeoutMillis: IDLE_TIMEOUT,
  });

  async function connect(): Promise<PostgresPoolClient> {
    if (closing.signal.aborted) throw unavailable(new Error('the store is closed'));
    const waiting = pool.acquire();
    const patience = setInterval(() => loss.silent && waiting.abort(), WAIT_IN_SILENCE);
    const client = await waiting.promise
      .catch((error) => {
        if (error.message === 'aborted') throw unavailable(new Error('the server does not answer'));
        throw unavailable(error instanceof TimeoutError ? new Error('no connection became free in time') : error);
      })
      .finally(() => clearInterval(patience));
    let lost: PassmintError | undefined;
    const query = async (text: string, parameters: unknown[]) => {
      if (lost) throw lost;
      try {
        return await client.query(text === 'begin' ? BEGIN : text, parameters);
      } catch (error) {
        if (!isOutage(error)) throw error;
        lost = unavailable(error);
        loss.at = performance.now();
        loss.silent = /Query read timeout/.test(String(error));
        // A connection that timed out is still waiting for its answer, so it must not be used again.
        dropClient(client);
        throw lost;
      }
    };
    return { query, release: () => pool.release(client) } as unknown as PostgresPoolClient;
  }

  async function end(): Promise<void> {
    closing.abort();
    await pool.destroy();
  }

  return new PostgresDialect({ pool: { connect, end } });
}

/** Calls back when any replica commits a change. This only shortens the wait: polling does not depend on it. */
export function listenForChanges(url: string, onChange: () => void): () => void {
  const target = readPostgresTarget(url);
  const stopping = new AbortController();
  const { signal } = stopping;
  let client: pg.Client | undefined;
  let timer: NodeJS.Timeout | undefined;

  function listenLater() {
    if (!signal.aborted) timer = setTimeout(listen, RELISTEN_DELAY).unref();
  }

  function listen() {
    connectToAny(target, { signal }).then((opened) => {
      client = opened.on('notification', onChange).once('end', listenLater);
      opened.query(`listen ${CHANNEL}`).catch(() => dropClient(opened));
    }, listenLater);
  }

  listen();
  return () => {
    stopping.abort();
    clearTimeout(timer);
    if (client) dropClient(client);
  };
}
