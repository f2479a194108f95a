import { pageQuery } from '../../http/schemas.js';
import { pageOfTeams } from '../../manage/records.js';
import { removeTeam } from '../../manage/teams.js';
import { redirectWithNotice } from '../notices.js';
import { idBody } from '../scope.js';
import { Confirm } from '../ui/actions.js';
import { path } from '../ui/context.js';
import { formatCount, Link, Time } from '../ui/parts.js';
import { Table } from '../ui/table.js';
import { type ConsoleRoutes, Listing, sendConsole } from './frame.js';

const AT = '/console/teams';

export const teamPages: ConsoleRoutes = (app, service, adminOf) => {
  app.get(AT, { schema: { summary: 'List teams', querystring: pageQuery } }, async (request, reply) => {
    const { items, next_cursor } = await pageOfTeams(service, request.query);
    const body = (
      <Listing of="teams" by="Search by name or id" next={next_cursor}>
        <Table
          items={items}
          empty="No teams yet. One is made when a provider's attribute map gives a user a `team_id`."
          columns={{
            Team: ({ id, name }) => <Link to={path`/console/users?team=${id}`}>{name}</Link>,
            ID: ({ id }) => <code>{id}</code>,
            Members: ({ members }) => formatCount(Number(members)),
            Created: ({ created_at }) => <Time at={created_at} />,
          }}
          actions={({ id, name }) => (
            <Confirm to={`${AT}/delete`} values={{ id }} label="Delete" of={name} question={`Delete ${name}?`}>
              <p>Its members stay, with no team. A later sign-in may make it again.</p>
            </Confirm>
          )}
        />
      </Listing>
    );
    return sendConsole(service, reply, {
      section: 'teams',
      about: "Teams come from the providers' claims. Open one to see its members.",
      body,
    });
  });

  app.post(`${AT}/delete`, { schema: { summary: 'Delete a team', body: idBody } }, async (request, reply) => {
    await removeTeam(service, request.body.id, adminOf(request).actor);
    return redirectWithNotice(service, reply, AT, 'team_deleted');
  });
};
