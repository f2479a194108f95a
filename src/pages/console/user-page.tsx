import type { FastifyReply } from 'fastify';
import type { PassmintError } from '../../base/errors.js';
import { toIso } from '../../base/time.js';
import { type Admin, isRecentLogin } from '../../http/access.js';
import { apiKeysOfUser, identitiesOfUser, pageOfSessions } from '../../manage/records.js';
import { clientsOfUser } from '../../manage/user-clients.js';
import { PROFILE_FIELDS } from '../../providers/mapping/identity.js';
import type { Service } from '../../service.js';
import type { User } from '../../store/users.js';
import { ApiKeys } from '../account/api-keys.js';
import { Clients } from '../account/clients.js';
import { Profile } from '../account/profile.js';
import { SessionTable } from '../account/sessions.js';
import { signInAgain } from '../error.js';
import { Action, Confirm } from '../ui/actions.js';
import { path, usePage } from '../ui/context.js';
import { Field, Form, Submit } from '../ui/form.js';
import { Avatar } from '../ui/icons.js';
import { Card, Copyable, Fold, Link, Time } from '../ui/parts.js';
import { ConnectionTable } from './connections.js';
import { sendConsole, userPath } from './frame.js';
import { UserStatus, withRole } from './user-list.js';

const SESSIONS_SHOWN = 10;
const PROFILE_NAMES = Object.keys(PROFILE_FIELDS) as (keyof typeof PROFILE_FIELDS)[];

const Actions = ({ id, username, disabled, pending }: User) => (
  <div class="buttons">
    <Link class="button" to={`${userPath(id)}/export`}>
      Export
    </Link>
    {pending ? (
      <Action to={`${userPath(id)}/approve`} label="Approve" isPrimary />
    ) : disabled ? (
      <Action to={`${userPath(id)}/status`} values={{ disabled: 'false' }} label="Enable" />
    ) : (
      <Confirm
        to={`${userPath(id)}/status`}
        values={{ disabled: 'true' }}
        label="Disable"
        question={`Disable ${username}?`}
      >
        <p>Their sessions and tokens end at once. They cannot sign in or use an API key until you enable them.</p>
      </Confirm>
    )}
    <Confirm to={`${userPath(id)}/delete`} label="Delete" question={`Delete ${username}?`}>
      <p>This removes their connections, sessions, API keys and personal data. It cannot be undone.</p>
    </Confirm>
  </div>
);

/** The email has a form of its own: saving it marks it as verified, which editing a name must not do. */
function Editing({ id, username, email, profile }: User) {
  const sent = usePage().posted?.path;
  const to = { profile: `${userPath(id)}/profile`, email: `${userPath(id)}/email`, name: `${userPath(id)}/rename` };
  return (
    <>
      <Fold title="Edit profile" open={sent?.endsWith(to.profile)}>
        <Form to={to.profile}>
          <div class="fields">
            {PROFILE_NAMES.map((name) => (
              <Field key={name} name={name} value={profile[name]} rows={name === 'description' ? 2 : undefined} />
            ))}
          </div>
          <Submit>Save profile</Submit>
        </Form>
      </Fold>
      <Fold title="Change email" open={sent?.endsWith(to.email)}>
        <Form to={to.email}>
          <Field name="email" value={email} hint="An address that you save counts as verified." />
          <Submit>Save email</Submit>
        </Form>
      </Fold>
      <Fold title="Rename" open={sent?.endsWith(to.name)}>
        <Form to={to.name}>
          <Field
            name="username"
            label="New username"
            value={username}
            hint="Their sessions and tokens end, and the old name stays reserved. Backends that know them by name will see a new user."
            required
          />
          <Submit>Rename user</Submit>
        </Form>
      </Fold>
    </>
  );
}

export async function sendUserPage(
  service: Service,
  reply: FastifyReply,
  { principal }: Admin,
  user: User,
  error?: PassmintError,
) {
  const { clock, config } = service;
  const at = userPath(user.id);
  const sessions = await pageOfSessions(service, { limit: SESSIONS_SHOWN, user_id: user.id });
  const signOut = sessions.items.length > 0 ? <Action to={`${at}/sign-out`} label="Sign out everywhere" /> : undefined;
  const history = (
    <Link class="button" to={path`/console/audit?user_id=${user.id}`}>
      Events
    </Link>
  );
  const body = (
    <>
      <Card title="Profile" action={history}>
        <Profile
          user={user}
          more={[
            ['ID', <Copyable key="id">{user.id}</Copyable>],
            ['Expected at', user.invited_at_provider],
            ['Created', <Time key="created" at={toIso(user.created_at)} />],
            ['Last sign-in', <Time key="login" at={toIso(user.last_login_at)} />],
          ]}
        />
        <Editing {...user} />
      </Card>
      <Card title="Access" about="Permissions from a provider's groups come on top of these.">
        <Form to={`${at}/permissions`}>
          <Field
            name="permissions"
            value={user.permissions.join(', ')}
            hint="Separate them with commas. The `admin` permission opens this console."
          />
          <Submit>Save permissions</Submit>
        </Form>
      </Card>
      <Card title="Connections">
        <ConnectionTable links={await identitiesOfUser(service, user.id)} />
      </Card>
      <Card title="Sessions" action={signOut}>
        <SessionTable sessions={sessions.items} current={principal?.session.id} endAt={`${at}/sessions/end`} />
        {sessions.next_cursor && <Link to={path`/console/sessions?user_id=${user.id}`}>All their sessions</Link>}
      </Card>
      <Clients at={at} clients={await clientsOfUser(service, user.id)} />
      <ApiKeys
        at={at}
        owner={user}
        keys={await apiKeysOfUser(service, user.id)}
        now={clock()}
        signInFirst={
          principal && !isRecentLogin(service, principal)
            ? signInAgain(reply.request, config.publicUrl + at)
            : undefined
        }
      />
    </>
  );
  const heading = {
    title: user.username,
    icon: <Avatar name={user.profile.display_name ?? user.username} />,
    about: <UserStatus {...(await withRole(service, user))} />,
    action: <Actions {...user} />,
  };
  return sendConsole(service, reply, { section: 'users', ...heading, body, error });
}
