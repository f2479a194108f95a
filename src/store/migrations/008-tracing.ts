import { type Kysely, sql } from 'kysely';

/** A webhook carries the trace of the request that caused it, whichever replica sends it and however late. */
export async function up(db: Kysely<unknown>): Promise<void> {
  await sql`alter table outbox add column traceparent text`.execute(db);
}
