import { setTimeout as sleep } from 'node:timers/promises';
import { PassmintError } from '../base/errors.js';
import type { Db } from './database.js';

type Task = () => void | Promise<void>;
const commitTasks = new WeakMap<Db, Task[]>();

/** Inside `work`, use `tx` alone: SQLite has one connection, so a query on `db` would wait for ever. */
export async function transaction<Result>(db: Db, work: (tx: Db) => Promise<Result>): Promise<Result> {
  if (db.isTransaction) return work(db);
  const tasks: Task[] = [];
  const result = await db.transaction().execute((tx) => {
    commitTasks.set(tx, tasks);
    return work(tx);
  });
  for (const task of tasks) await task();
  return result;
}

export function afterCommit(tx: Db, task: Task): void {
  const tasks = commitTasks.get(tx);
  if (!tasks) throw new Error('afterCommit needs a transaction');
  tasks.push(task);
}

/** Thrown when a row that a decision rested on has changed since it was read. */
export class StaleRead extends Error {}

// Unique violation, foreign key violation and deadlock.
const RACES = /^(23505|23503|40P01|SQLITE_CONSTRAINT_(UNIQUE|PRIMARYKEY|FOREIGNKEY))$/;
const ATTEMPTS = 8;

/** Repeats a read-decide-write step that lost a race, so that it decides again on what the winner wrote. */
export async function retryOnRace<Result>(step: () => Promise<Result>): Promise<Result> {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    try {
      return await step();
    } catch (error) {
      if (!(error instanceof StaleRead || RACES.test(String((error as { code?: string }).code)))) throw error;
      await sleep(Math.random() * 2 ** attempt);
    }
  }
  throw new PassmintError('conflict', { message: 'Too many changes happened at once. Try again.' });
}

/** A transaction that reads for itself, and so can be repeated after a race. Inside another, only that one can be. */
export const atomically = <Result>(db: Db, work: (tx: Db) => Promise<Result>): Promise<Result> =>
  db.isTransaction ? work(db) : retryOnRace(() => transaction(db, work));
