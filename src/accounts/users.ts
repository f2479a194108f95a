import { PassmintError } from '../base/errors.js';
import type { Core } from '../core.js';
import type { User } from '../store/users.js';
import { findUser, findUserByName } from '../store/users.js';

export const findUserByIdOrName = async (db: Core['db'], idOrName: string): Promise<User | undefined> =>
  (await findUser(db, idOrName)) ?? findUserByName(db, idOrName);

export async function requireUser({ db }: Pick<Core, 'db'>, idOrName: string): Promise<User> {
  const user = await findUserByIdOrName(db, idOrName);
  if (!user) throw new PassmintError('not_found', { message: 'There is no such user.' });
  return user;
}
