// SQLite runs on the thread that checks tokens, so this driver never lets it keep that thread for long.
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { type CompiledQuery, type DatabaseConnection, type QueryResult, SqliteDriver } from 'kysely';
import { describeError, PassmintError } from '../base/errors.js';

/** How long statements may follow one another before waiting requests get a turn, in milliseconds. */
const TIME_SLICE = 10;
export const LOCK_TIMEOUT = 5000;
const LOCK_RETRY_DELAY = 2;

/** Failures of the file or the disk, as opposed to those of a statement. */
const OUTAGES = /^SQLITE_(BUSY|FULL|IOERR|READONLY|CANTOPEN|CORRUPT|NOTADB|NOMEM|PROTOCOL)/;

export class CooperativeDriver extends SqliteDriver {
  #connection: DatabaseConnection | undefined;
  #sliceStart: number | undefined;

  override async acquireConnection(): Promise<DatabaseConnection> {
    const inner = await super.acquireConnection();
    this.#connection ??= {
      executeQuery: (query) => this.#execute(inner, query),
      streamQuery: (query, chunkSize) => inner.streamQuery(query, chunkSize),
    };
    return this.#connection;
  }

  async #execute<Row>(connection: DatabaseConnection, query: CompiledQuery): Promise<QueryResult<Row>> {
    const start = performance.now();
    if (start - (this.#sliceStart ?? start) > TIME_SLICE) await nextTurn();
    if (this.#sliceStart === undefined) {
      this.#sliceStart = performance.now();
      setImmediate(() => {
        this.#sliceStart = undefined;
      });
    }

    for (;;) {
      try {
        return await connection.executeQuery<Row>(query);
      } catch (error) {
        const { code = '' } = error as { code?: string };
        if (!OUTAGES.test(code)) throw error;
        if (!code.startsWith('SQLITE_BUSY') || performance.now() - start > LOCK_TIMEOUT)
          throw new PassmintError('store_unavailable', { detail: describeError(error) });
        // Another process is writing. SQLite's own wait for the lock would block the thread.
        await sleep(LOCK_RETRY_DELAY);
      }
    }
  }
}
