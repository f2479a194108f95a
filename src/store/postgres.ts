import { type Dialect, PostgresDialect, type PostgresPoolClient } from 'kysely';
import pg from 'pg';
import { describeError, PassmintError } from '../errors.js';

const CONNECT_TIMEOUT = 2000;
const RELISTEN_DELAY = 2000;
const CHANNEL = 'passmint_changes';

const types: pg.CustomTypesConfig = {
  // Times and counters are bigint, and all fit a JavaScript number.
  getTypeParser: (id, format) => (id === pg.types.builtins.INT8 ? Number : pg.types.getTypeParser(id, format)),
};

const unavailable = (error: unknown) => new PassmintError('store_unavailable', { detail: describeError(error) });

/** SQLSTATE classes 08, 53 and 57 are connection, resources and shutdown; 25006 is a primary that was demoted. */
const isOutage = (error: unknown) => !(error instanceof pg.DatabaseError) || /^(08|53|57|25006)/.test(error.code ?? '');

export function postgresDialect(url: string, options: { connections: number; queryTimeout?: number }): Dialect {
  const pool = new pg.Pool({
    connectionString: url,
    max: options.connections,
    connectionTimeoutMillis: CONNECT_TIMEOUT,
    query_timeout: options.queryTimeout,
    keepAlive: true,
    types,
  });
  // A lost connection shows in the next query. Without listeners it would end the process.
  pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));

  async function connect(): Promise<PostgresPoolClient> {
    const client = await pool.connect().catch((error) => Promise.reject(unavailable(error)));
    let lost: PassmintError | undefined;
    const query = async (text: string, parameters: unknown[]) => {
      if (lost) throw lost;
      try {
        return await client.query(text, parameters);
      } catch (error) {
        if (isOutage(error)) lost = unavailable(error);
        throw lost ?? error;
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
