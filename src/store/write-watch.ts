// A database whose disk is full, or that has become read-only, still answers reads, so the change feed notices nothing.
import { randomBytes } from 'node:crypto';
import { describeError, fieldError } from '../base/errors.js';
import type { Logger } from '../base/log.js';
import { SECOND } from '../base/time.js';
import type { Db, Store } from './database.js';

/** More than a login writes, so that a disk with only a few pages left does not count as recovered. */
const RECOVERY_BYTES = 128 * 1024;

export interface WriteWatch {
  /** True from a write that the database could not take until a probe succeeds. */
  isFailing(): boolean;
  /** Tries a write, at most once a second. It never throws. */
  probe(): Promise<void>;
}

export function watchWrites({ db, onWriteFailure }: Store, log: Logger): WriteWatch {
  let failing = false;
  let nextProbeAt = 0;
  let probing = Promise.resolve();

  function fail(error: unknown): void {
    if (!failing) log.error({ detail: describeError(error) }, 'the database cannot be written');
    failing = true;
  }
  onWriteFailure(fail);

  async function tryWriting(): Promise<void> {
    const recovering = failing;
    if (recovering) await writeProbe(db, RECOVERY_BYTES);
    await writeProbe(db, 8);
    if (!recovering) return;
    failing = false;
    log.info('the database can be written again');
  }

  return {
    isFailing: () => failing,
    probe() {
      if (performance.now() < nextProbeAt) return probing;
      nextProbeAt = Number.POSITIVE_INFINITY;
      probing = tryWriting()
        .catch(fail)
        .finally(() => {
          nextProbeAt = performance.now() + SECOND;
        });
      return probing;
    },
  };
}

/** The value is random because a database may skip an unchanged row and compress a repetitive one. */
async function writeProbe(db: Db, bytes: number): Promise<void> {
  const value = randomBytes(bytes).toString('hex');
  await db
    .insertInto('meta')
    .values({ name: 'write_probe', value })
    .onConflict((conflict) => conflict.column('name').doUpdateSet({ value }))
    .execute();
}

/** Stops the start on a read-only file. The statement changes no row, so a full disk does not stop it. */
export async function assertWritable(db: Db): Promise<void> {
  try {
    await db.deleteFrom('meta').where('name', '=', '').execute();
  } catch (error) {
    throw fieldError('invalid_config', {
      DATABASE_URL: `names a database that cannot be written: ${describeError(error)}. Let this user write to the file, its -wal and -shm files, and their folder.`,
    });
  }
}
