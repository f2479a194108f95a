import { PassmintError } from '../base/errors.js';
import type { Core } from '../core.js';
import { type Actor, writeAs } from '../events/actor.js';
import { deleteTeam, findTeam, removeSomeMembers } from '../store/teams.js';

export async function requireTeam({ db }: Core, id: string) {
  const team = await findTeam(db, id);
  if (!team) throw new PassmintError('not_found', { message: 'There is no such team.' });
  return team;
}

/** The team goes last, so a call that was interrupted can be repeated. */
export async function removeTeam({ db }: Core, id: string, actor: Actor): Promise<void> {
  while (await writeAs(db, actor, (tx) => removeSomeMembers(tx, id)));
  if (!(await writeAs(db, actor, (tx) => deleteTeam(tx, id))))
    throw new PassmintError('not_found', { message: 'There is no such team.' });
}
