import { z } from 'zod';
import { PassmintError } from '../../base/errors.js';
import { optionalText, pageQuery, idParams as params } from '../../http/schemas.js';
import type { Routes } from '../../http/types.js';
import { disconnect } from '../../manage/disconnect.js';
import { viewLink, viewSession, viewTeam } from '../../manage/views.js';
import { endSessionAsAdmin } from '../../sessions/ending.js';
import { listEvents } from '../../store/audit.js';
import { findUserByIdentity, listLinks } from '../../store/identities.js';
import { mapPage } from '../../store/paging.js';
import { listSessions } from '../../store/sessions.js';
import { deleteTeam, listTeams } from '../../store/teams.js';
import { adminOf } from './guard.js';

const ofUser = pageQuery.extend({ user_id: optionalText });

const noSuch = (thing: string) => new PassmintError('not_found', { message: `There is no such ${thing}.` });

/** What logins leave behind: identities, sessions, teams and events. */
export const recordRoutes: Routes = (app, service) => {
  const { clock, db } = service;

  app.get('/identities', { schema: { summary: 'List identities', querystring: pageQuery } }, async (request) =>
    mapPage(await listLinks(db, request.query), viewLink),
  );

  app.delete(
    '/identities/:provider/:provider_user_id',
    {
      schema: {
        summary: 'Unlink an identity and end its sessions',
        params: z.object({ provider: z.string(), provider_user_id: z.string() }),
      },
    },
    async (request, reply) => {
      const { provider, provider_user_id } = request.params;
      const user = await findUserByIdentity(db, provider, provider_user_id);
      if (!user) throw noSuch('identity');
      await disconnect(service, user.id, provider, adminOf(request).actor);
      return reply.code(204).send();
    },
  );

  app.get('/sessions', { schema: { summary: 'List sessions', querystring: ofUser } }, async (request) =>
    mapPage(await listSessions(db, request.query, clock()), viewSession),
  );

  app.delete(
    '/sessions/:id',
    { schema: { summary: 'End a session and its tokens', params: params.extend({ id: z.string().min(1) }) } },
    async (request, reply) => {
      await endSessionAsAdmin(service, { id: request.params.id }, adminOf(request).actor);
      return reply.code(204).send();
    },
  );

  app.get('/teams', { schema: { summary: 'List teams', querystring: pageQuery } }, async (request) =>
    mapPage(await listTeams(db, request.query), viewTeam),
  );

  app.delete(
    '/teams/:id',
    { schema: { summary: 'Delete a team. Its members stay', params } },
    async (request, reply) => {
      if (!(await deleteTeam(db, request.params.id))) throw noSuch('team');
      return reply.code(204).send();
    },
  );

  app.get('/audit', { schema: { summary: 'List events, newest first', querystring: ofUser } }, (request) =>
    listEvents(db, request.query),
  );
};
