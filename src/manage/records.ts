// The lists that the admin API, the console, the account page and the commands show.

import { mapPage, type PageQuery } from '../base/paging.js';
import type { Core } from '../core.js';
import { apiKeysOf } from '../store/api-keys.js';
import { type EventQuery, listEvents } from '../store/audit.js';
import { identitiesOf, listIdentities } from '../store/identities.js';
import { listSessions } from '../store/sessions.js';
import { countPendingUsers } from '../store/statistics.js';
import { listTeams } from '../store/teams.js';
import { listUsers, type UserQuery } from '../store/user-list.js';
import { findUser } from '../store/users.js';
import { listWorkloads } from '../store/workloads.js';
import { viewIdentity, viewSession, viewTeam } from './views.js';

export const pageOfUsers = ({ db }: Core, query: UserQuery) => listUsers(db, query);

export const pendingUserCount = ({ db }: Core) => countPendingUsers(db);

export const pageOfIdentities = async ({ db }: Core, query: PageQuery) =>
  mapPage(await listIdentities(db, query), viewIdentity);

export const pageOfSessions = async ({ db, clock }: Core, query: PageQuery & { user_id?: string }) =>
  mapPage(await listSessions(db, query, clock()), viewSession);

export const pageOfTeams = async ({ db }: Core, query: PageQuery) => mapPage(await listTeams(db, query), viewTeam);

export const pageOfEvents = ({ db }: Core, query: EventQuery) => listEvents(db, query);

export const pageOfWorkloads = ({ db }: Core, query: PageQuery) => listWorkloads(db, query);

export const userById = ({ db }: Core, id: string) => findUser(db, id);

export const apiKeysOfUser = ({ db }: Core, userId: string) => apiKeysOf(db, userId);

export const identitiesOfUser = async ({ db }: Core, userId: string) =>
  (await identitiesOf(db, userId)).map(viewIdentity);
