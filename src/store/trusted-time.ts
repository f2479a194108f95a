// What is deleted because it has expired cannot come back, so a clock that has jumped ahead is not trusted at once.
import { HOUR, MINUTE } from '../base/time.js';
import type { Db } from './database.js';
import { addMeta, readMeta, writeMeta } from './meta.js';

/** More than passes between two sweeps. */
const STEP = 3 * MINUTE;
/** How long the clock has to run evenly after a jump. A long downtime looks the same, and only delays the sweep. */
const PROBATION = HOUR;

interface Reading {
  trusted: number;
  /** What the clock said last. */
  seen: number;
  /** What it said when it last jumped. */
  since: number;
}

const readingAt = (now: number): Reading => ({ trusted: now, seen: now, since: now });

async function lastReading(db: Db, now: number): Promise<Reading> {
  return JSON.parse((await readMeta(db, 'clock')) ?? (await addMeta(db, 'clock', JSON.stringify(readingAt(now)))));
}

function nextReading({ trusted, seen, since }: Reading, now: number): Reading {
  if (now - trusted <= STEP) return readingAt(now);
  if (Math.abs(now - seen) > STEP) return { trusted, seen: now, since: now };
  return now - since >= PROBATION ? readingAt(now) : { trusted: trusted + now - seen, seen: now, since };
}

/** A time that has certainly passed. It is `now`, except for a while after the clock has jumped ahead. */
export const trustedTime = async (db: Db, now: number): Promise<number> =>
  nextReading(await lastReading(db, now), now).trusted;

/** Like `trustedTime`, and records this reading for the next one. */
export async function recordTime(db: Db, now: number): Promise<number> {
  const reading = nextReading(await lastReading(db, now), now);
  await writeMeta(db, 'clock', JSON.stringify(reading));
  return reading.trusted;
}
