import { z } from 'zod';
import { eventFilter, eventQuery, sendEventsAsCsv } from '../../http/audit-export.js';
import { optionalText, pageQuery, idParams as params } from '../../http/schemas.js';
import type { Routes } from '../../http/types.js';
import { unlinkIdentity } from '../../manage/disconnect.js';
import { pageOfEvents, pageOfIdentities, pageOfSessions, pageOfTeams } from '../../manage/records.js';
import { removeTeam } from '../../manage/teams.js';
import { endSessionAsAdmin } from '../../sessions/ending.js';
import { adminOf } from './guard.js';

const ofUser = pageQuery.extend({ user_id: optionalText });

/** What logins leave behind: identities, sessions, teams and events. */
export const recordRoutes: Routes = (app, service) => {
  app.get('/identities', { schema: { summary: 'List identities', querystring: pageQuery } }, (request) =>
    pageOfIdentities(service, request.query),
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
      await unlinkIdentity(service, provider, provider_user_id, adminOf(request).actor);
      return reply.code(204).send();
    },
  );

  app.get('/sessions', { schema: { summary: 'List sessions', querystring: ofUser } }, (request) =>
    pageOfSessions(service, request.query),
  );

  app.delete(
    '/sessions/:id',
    { schema: { summary: 'End a session and its tokens', params: params.extend({ id: z.string().min(1) }) } },
    async (request, reply) => {
      await endSessionAsAdmin(service, { id: request.params.id }, adminOf(request).actor);
      return reply.code(204).send();
    },
  );

  app.get('/teams', { schema: { summary: 'List teams', querystring: pageQuery } }, (request) =>
    pageOfTeams(service, request.query),
  );

  app.delete(
    '/teams/:id',
    { schema: { summary: 'Delete a team, but not its members', params } },
    async (request, reply) => {
      await removeTeam(service, request.params.id, adminOf(request).actor);
      return reply.code(204).send();
    },
  );

  app.get('/audit', { schema: { summary: 'List events, newest first', querystring: eventQuery } }, (request) =>
    pageOfEvents(service, request.query),
  );

  app.get(
    '/audit/export',
    { schema: { summary: 'Download events as CSV', querystring: eventFilter } },
    (request, reply) => sendEventsAsCsv(service, reply, request.query, adminOf(request).actor),
  );
};
