import { pageQuery } from '../../http/schemas.js';
import { pageOfIdentities } from '../../manage/records.js';
import type { viewIdentity } from '../../manage/views.js';
import { Confirm } from '../ui/actions.js';
import { Link, Tags, Time } from '../ui/parts.js';
import { Table } from '../ui/table.js';
import { type ConsoleRoutes, Listing, sendConsole, userPath } from './frame.js';

/** A list of all users' connections names the user. One user's list has room for their groups instead. */
export const ConnectionTable = ({ links, ofAll }: { links: ReturnType<typeof viewIdentity>[]; ofAll?: boolean }) => (
  <Table
    items={links}
    empty="No connections yet. One is made when a user first signs in through a provider."
    columns={{
      User: ofAll ? ({ user_id, username }) => <Link to={userPath(user_id)}>{username}</Link> : false,
      Provider: ({ provider }) => provider,
      Identity: ({ provider_user_id, email }) => (
        <>
          {provider_user_id}
          <small>{email}</small>
        </>
      ),
      Groups: ofAll ? false : ({ groups }) => <Tags names={groups} />,
      'Last used': ({ last_login_at }) => <Time at={last_login_at} />,
    }}
    actions={({ user_id, provider, provider_user_id }) => (
      <Confirm
        to={`${userPath(user_id)}/disconnect`}
        values={{ id: provider }}
        label="Disconnect"
        of={`${provider_user_id} at ${provider}`}
        question={`Disconnect ${provider_user_id} at ${provider}?`}
      >
        <p>Its sessions end. If it is the user's only connection, they can no longer sign in to this account.</p>
      </Confirm>
    )}
  />
);

export const connectionPages: ConsoleRoutes = (app, service) => {
  app.get(
    '/console/connections',
    { schema: { summary: 'List connections', querystring: pageQuery } },
    async (request, reply) => {
      const { items, next_cursor } = await pageOfIdentities(service, request.query);
      const body = (
        <Listing of="connections" by="Search by user or provider id" next={next_cursor}>
          <ConnectionTable links={items} ofAll />
        </Listing>
      );
      return sendConsole(service, reply, {
        section: 'connections',
        about: 'Each connection links an identity at a provider to a user.',
        body,
      });
    },
  );
};
