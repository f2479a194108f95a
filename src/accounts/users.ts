import { PassmintError } from '../base/errors.js';
import type { Core } from '../core.js';
import { findUser, findUserByName, type User } from '../store/users.js';

const NO_SUCH_USER =
  'There is no such user. The first login creates one, and the username may have a namespace, as in corp:ada.';

export const findUserByIdOrName = async (db: Core['db'], idOrName: string): Promise<User | undefined> =>
  (await findUser(db, idOrName)) ?? findUserByName(db, idOrName);

export async function requireUser({ db }: Pick<Core, 'db'>, idOrName: string): Promise<User> {
  const user = await findUserByIdOrName(db, idOrName);
  if (!user) throw new PassmintError('not_found', { message: NO_SUCH_USER });
  return user;
}
