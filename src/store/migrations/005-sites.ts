import { type Kysely, sql } from 'kysely';

/** What forward auth keeps. */
export async function up(db: Kysely<unknown>): Promise<void> {
  await sql`alter table sessions add column proxy_origin text`.execute(db);
}
