import type { FastifyReply } from 'fastify';
import { isAdmin } from '../../accounts/permissions.js';
import type { PassmintError } from '../../base/errors.js';
import { withoutEmpty } from '../../base/json.js';
import { toIso } from '../../base/time.js';
import { parseInput } from '../../http/input.js';
import { userQuery } from '../../http/schemas.js';
import { pageOfUsers, pendingUserCount } from '../../manage/records.js';
import { requireTeam } from '../../manage/teams.js';
import { addUser, newUserSchema } from '../../manage/users.js';
import { skipBroken } from '../../providers/registry.js';
import type { Service } from '../../service.js';
import type { User } from '../../store/users.js';
import { redirectWithNotice } from '../notices.js';
import { formBody, submit } from '../scope.js';
import { Action, Confirm } from '../ui/actions.js';
import { Field, Form, Submit } from '../ui/form.js';
import { Avatar } from '../ui/icons.js';
import { Badge, Card, formatCount, Link, Tags, Time } from '../ui/parts.js';
import { Table } from '../ui/table.js';
import { type ConsoleRoutes, Listing, sendConsole, userPath } from './frame.js';

const NEW = '/console/new-user';

/** `admin` also counts a provider's group, which a user's own permissions do not show. */
export const withRole = async (service: Service, user: User) => ({
  ...user,
  admin: await isAdmin(service, user).catch(skipBroken),
});

export function UserStatus({ pending, disabled, last_login_at, admin }: Awaited<ReturnType<typeof withRole>>) {
  if (pending) return <Badge tone="warn">Waiting for approval</Badge>;
  if (disabled) return <Badge tone="bad">Disabled</Badge>;
  return (
    <>
      {last_login_at ? <Badge tone="good">Active</Badge> : <Badge>Not signed in yet</Badge>}{' '}
      {admin && <Badge tone="warn">Admin</Badge>}
    </>
  );
}

const Tabs = ({ isPending, waiting }: { isPending: boolean; waiting: number }) => (
  <nav class="tabs" aria-label="Which users">
    <Link to="/console/users" aria-current={isPending ? undefined : 'page'}>
      Everyone
    </Link>
    <Link to="/console/users?pending=true" aria-current={isPending ? 'page' : undefined}>
      Waiting for approval <Badge tone={waiting ? 'warn' : 'plain'}>{formatCount(waiting)}</Badge>
    </Link>
  </nav>
);

const Decision = ({ id, username }: User) => (
  <div class="buttons">
    <Action to={`${userPath(id)}/approve`} values={{ from: 'list' }} label="Approve" of={username} />
    <Confirm
      to={`${userPath(id)}/status`}
      values={{ disabled: 'true' }}
      label="Decline"
      of={username}
      question={`Decline ${username}?`}
    >
      <p>Their account stays disabled, so they cannot ask again. You can enable it later.</p>
    </Confirm>
  </div>
);

export const userListPages: ConsoleRoutes = (app, service, adminOf) => {
  const { config, providers } = service;

  app.get(
    '/console/users',
    { schema: { summary: 'List or search users', querystring: userQuery } },
    async (request, reply) => {
      const { pending = false, team: teamId } = request.query;
      const team = teamId ? await requireTeam(service, teamId) : undefined;
      const { items, next_cursor } = await pageOfUsers(service, request.query);
      const waiting = await pendingUserCount(service);
      const none = team
        ? 'This team has no members.'
        : 'No users yet. They appear at their first sign-in, or when you add them.';
      const action = (
        <Link class="button primary" to={NEW}>
          Add user
        </Link>
      );
      const body = (
        <>
          {!team && (pending || waiting > 0) && <Tabs isPending={pending} waiting={waiting} />}
          <Listing of="users" by="Search by name, email or domain" next={next_cursor}>
            <Table
              items={await Promise.all(items.map((user) => withRole(service, user)))}
              empty={pending ? 'Nobody is waiting for approval.' : none}
              columns={{
                User: ({ id, username, profile }) => (
                  <div class="named">
                    <Avatar name={profile.display_name ?? username} />
                    <div>
                      <Link to={userPath(id)}>{username}</Link>
                      <small>{profile.display_name}</small>
                    </div>
                  </div>
                ),
                Email: ({ email, email_verified }) =>
                  email && (
                    <>
                      {email}
                      {!email_verified && <small>Not verified</small>}
                    </>
                  ),
                Permissions: ({ permissions }) => <Tags names={permissions} />,
                [pending ? 'Waiting since' : 'Last sign-in']: ({ last_login_at }) => <Time at={toIso(last_login_at)} />,
                Status: !pending && ((user) => <UserStatus {...user} />),
              }}
              actions={pending ? (user) => <Decision {...user} /> : undefined}
            />
          </Listing>
        </>
      );
      if (team)
        return sendConsole(service, reply, {
          section: 'teams',
          title: team.name,
          about: 'The members of this team.',
          body,
        });
      return sendConsole(service, reply, { section: 'users', about: 'Everyone who has an account.', action, body });
    },
  );

  async function showForm(reply: FastifyReply, error?: PassmintError) {
    const options = (await providers.summaries()).map(({ id, label }) => [id, `${label} (${id})`] as const);
    const body = (
      <Card
        title="Account"
        about="Passmint recognises the user at their first sign-in by the provider user ID. If you leave that empty, it uses their verified email."
      >
        <Form to={NEW}>
          <div class="fields">
            <Field name="username" hint="The name that your backends see in tokens." required />
            <Field name="display_name" />
            <Field name="provider" options={[...options, ['', 'None: for API keys only']]} value={options[0]?.[0]} />
            <Field name="provider_user_id" />
            <Field name="email" hint="An address that you enter counts as verified." />
            <Field name="permissions" value={config.defaultPermissions.join(', ')} hint="Separate them with commas." />
          </div>
          <Submit>Add user</Submit>
        </Form>
      </Card>
    );
    return sendConsole(service, reply, { section: 'users', title: 'Add a user', body, error });
  }

  app.get(NEW, { schema: { summary: 'The form for a new user' } }, (_request, reply) => showForm(reply));

  app.post(NEW, { schema: { summary: 'Add a user before their first login', body: formBody } }, (request, reply) =>
    submit(
      async () => {
        // An emptied list means no permissions, not the default ones.
        const input = parseInput(newUserSchema, {
          ...withoutEmpty(request.body),
          permissions: request.body.permissions,
        });
        const { id } = await addUser(service, input, adminOf(request).actor);
        return redirectWithNotice(service, reply, userPath(id), 'user_added');
      },
      (error) => showForm(reply, error),
    ),
  );
};
