import { sessionOf } from '../../http/browser-session.js';
import { pageOfSessions } from '../../manage/records.js';
import { endSessionAsAdmin } from '../../sessions/ending.js';
import { SessionTable } from '../account/sessions.js';
import { redirectWithNotice } from '../notices.js';
import { idBody } from '../scope.js';
import { Link } from '../ui/parts.js';
import { type ConsoleRoutes, Listing, ofUserQuery, sendConsole, userPath } from './frame.js';

const AT = '/console/sessions';

export const sessionListPages: ConsoleRoutes = (app, service, adminOf) => {
  app.get(AT, { schema: { summary: 'List sessions', querystring: ofUserQuery } }, async (request, reply) => {
    const { items, next_cursor } = await pageOfSessions(service, request.query);
    const body = (
      <Listing of="sessions" by="Search by user" next={next_cursor}>
        <SessionTable
          sessions={items}
          current={sessionOf(request)?.id}
          endAt={`${AT}/end`}
          owner={({ user_id, username }) => (user_id ? <Link to={userPath(user_id)}>{username}</Link> : 'No user')}
        />
      </Listing>
    );
    return sendConsole(service, reply, {
      section: 'sessions',
      about: 'Who is signed in. Ending a session also revokes its tokens.',
      body,
    });
  });

  app.post(`${AT}/end`, { schema: { summary: 'End a session', body: idBody } }, async (request, reply) => {
    await endSessionAsAdmin(service, { id: request.body.id }, adminOf(request).actor);
    return redirectWithNotice(service, reply, AT, 'session_ended');
  });
};
