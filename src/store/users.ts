import type { Db } from './database.js';
import { prepared } from './prepared.js';
import type { Tables } from './tables.js';
import { StaleRead } from './transactions.js';

export interface Profile {
  display_name?: string;
  given_name?: string;
  surname?: string;
  avatar_url?: string;
  profile_url?: string;
  description?: string;
  location?: string;
  phone?: string;
  affiliation?: string;
  urls?: Record<string, string>;
}

export interface Team {
  id: string;
  name: string;
}

export interface User {
  id: string;
  username: string;
  email: string | null;
  email_verified: boolean;
  profile: Profile;
  /** Those granted by hand. Permissions from groups belong to a session. */
  permissions: string[];
  disabled: boolean;
  /** Waiting for an admin's approval, and disabled until then. It is optional so that code written for 0.1.0 compiles. */
  pending?: boolean;
  team: Team | null;
  invited_at_provider: string | null;
  version: number;
  created_at: number;
  last_login_at: number | null;
}

/** Names that differ only in case or Unicode form are one name. */
export const foldName = (name: string): string => name.normalize('NFKC').toUpperCase().toLowerCase();

/** Only ASCII is folded: to Unicode the Kelvin sign is a "k", but to a mail server it is another mailbox. */
export const foldEmail = (email: string): string => email.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());

export const selectUsers = (db: Db) =>
  db
    .selectFrom('users')
    .leftJoin('teams', 'teams.id', 'users.team_id')
    .selectAll('users')
    .select('teams.name as team_name');

export function toUser(row: Tables['users'] & { team_name: string | null }): User {
  return {
    id: row.id,
    username: row.username,
    email: row.email,
    email_verified: row.email_key !== null,
    profile: JSON.parse(row.profile),
    permissions: JSON.parse(row.permissions),
    disabled: row.disabled === 1,
    pending: row.pending === 1 && row.disabled === 1,
    team: row.team_id === null ? null : { id: row.team_id, name: row.team_name ?? row.team_id },
    invited_at_provider: row.invited_at_provider,
    version: row.version,
    created_at: row.created_at,
    last_login_at: row.last_login_at,
  };
}

const changeableColumns = (user: User) => ({
  username: user.username,
  username_key: foldName(user.username),
  email: user.email,
  email_key: user.email && user.email_verified ? foldEmail(user.email) : null,
  profile: JSON.stringify(user.profile),
  permissions: JSON.stringify(user.permissions),
  disabled: user.disabled ? (1 as const) : (0 as const),
  pending: user.pending ? (1 as const) : (0 as const),
  team_id: user.team?.id ?? null,
  invited_at_provider: user.invited_at_provider,
  last_login_at: user.last_login_at,
});

function finderBy(column: 'id' | 'username_key' | 'email_key', fold = (text: string) => text) {
  const select = prepared((db, value: string) => selectUsers(db).where(`users.${column}`, '=', value));
  return async (db: Db, value: string): Promise<User | undefined> => (await select(db, fold(value))).map(toUser)[0];
}

export const findUser = finderBy('id');
export const findUserByName = finderBy('username_key', foldName);
export const findUserByVerifiedEmail = finderBy('email_key', foldEmail);

export async function usernamesOf(db: Db, ids: string[]): Promise<Map<string, string>> {
  if (ids.length === 0) return new Map();
  const rows = await db.selectFrom('users').select(['id', 'username']).where('id', 'in', ids).execute();
  return new Map(rows.map(({ id, username }) => [id, username]));
}

export async function insertUser(tx: Db, user: User): Promise<void> {
  const { id, version, created_at } = user;
  await tx
    .insertInto('users')
    .values({ id, version, created_at, ...changeableColumns(user) })
    .execute();
  await insertTerms(tx, user);
}

/**
 * Writes a user back unless another change came first, and holds the row until the commit. `before` itself as `after`
 * only takes that hold. Either way the version goes up, so that logins under way decide again.
 */
export async function updateUser(tx: Db, before: User, after: User): Promise<void> {
  await writeIfUnchanged(tx, before, { ...changeableColumns(after), version: before.version + 1 });
  if (searchTerms(before).join() === searchTerms(after).join()) return;
  await tx.deleteFrom('user_terms').where('user_id', '=', after.id).execute();
  await insertTerms(tx, after);
}

/** Like `updateUser`, but keeps the version, so that one user's parallel logins do not undo each other. */
export const recordLogin = (tx: Db, user: User, time: number) => writeIfUnchanged(tx, user, { last_login_at: time });

/** Holds the row until the commit, unless it has changed since it was read. */
export const holdUser = (tx: Db, user: User) => writeIfUnchanged(tx, user, { version: user.version });

async function writeIfUnchanged(tx: Db, user: User, columns: Partial<Tables['users']>): Promise<void> {
  const { numUpdatedRows } = await tx
    .updateTable('users')
    .set(columns)
    .where('id', '=', user.id)
    .where('version', '=', user.version)
    .executeTakeFirst();
  if (!numUpdatedRows) throw new StaleRead();
}

/** Identities, sessions, keys and tickets go with the row. */
export async function deleteUserRow(tx: Db, id: string): Promise<void> {
  await tx.deleteFrom('users').where('id', '=', id).execute();
}

export const toTerm = (text: string) => [...foldName(text).replace(/\p{Cc}/gu, ' ')].slice(0, 100).join('');

function searchTerms({ username, email, profile }: User): string[] {
  const name = profile.display_name ?? '';
  const bare = username.slice(username.indexOf(':') + 1);
  const terms = [username, bare, email ?? '', email?.split('@').at(-1) ?? '', name, ...name.split(/\s+/).slice(1, 4)];
  return [...new Set(terms.filter(Boolean).map(toTerm))];
}

async function insertTerms(tx: Db, user: User): Promise<void> {
  await tx
    .insertInto('user_terms')
    .values(searchTerms(user).map((term) => ({ term, user_id: user.id })))
    .execute();
}
