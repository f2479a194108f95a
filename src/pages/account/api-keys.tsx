// A user's API keys, for the account page and the console. `at` is the page that shows them.

import type { FastifyReply } from 'fastify';
import { withoutEmpty } from '../../base/json.js';
import { toIso } from '../../base/time.js';
import type { Actor } from '../../events/actor.js';
import { parseInput } from '../../http/input.js';
import { createApiKey, newApiKeySchema } from '../../manage/api-keys.js';
import type { Service } from '../../service.js';
import type { ApiKey } from '../../store/api-keys.js';
import type { User } from '../../store/users.js';
import { sendDialog } from '../layout.js';
import { Confirm } from '../ui/actions.js';
import { usePage } from '../ui/context.js';
import { Field, Form, Submit } from '../ui/form.js';
import { Badge, Card, Copyable, Fold, Link, Note, Tags, Time } from '../ui/parts.js';
import { Table } from '../ui/table.js';

const LIFETIMES = [
  ['7d', '7 days'],
  ['30d', '30 days'],
  ['90d', '90 days'],
  ['365d', 'A year'],
  ['', 'Never'],
] as const;

interface Props {
  at: string;
  owner: User;
  keys: ApiKey[];
  now: number;
  /** The login to go through first, if the last one is too old for making a key. */
  signInFirst?: string;
}

function NewKey({ at, owner, signInFirst }: Props) {
  const to = `${at}/api-keys`;
  const held = owner.permissions.join(', ') || 'none';
  return (
    <Fold title="New API key" open={usePage().posted?.path.endsWith(to)}>
      {signInFirst ? (
        <p>
          Making a key needs a recent sign-in. <Link to={signInFirst}>Sign in again</Link>, and you come back here.
        </p>
      ) : (
        <Form to={to}>
          <div class="fields">
            <Field name="name" label="Key name" placeholder="Nightly backup" required />
            <Field name="expires_in" label="Expires in" value="90d" options={[...LIFETIMES]} />
            <Field
              name="permissions"
              label="Key permissions"
              hint={`Leave it empty for all of its owner's, which are now: ${held}.`}
            />
          </div>
          <Submit>Create key</Submit>
        </Form>
      )}
    </Fold>
  );
}

export const ApiKeys = (props: Props) => (
  <Card title="API keys" about="A script trades a key for a token.">
    <Table
      items={props.keys}
      empty="No API keys yet."
      columns={{
        Name: ({ name, hint }) => (
          <>
            {name}
            <small>{hint}…</small>
          </>
        ),
        Permissions: ({ permissions }) => (
          <Tags names={permissions ?? []} none={permissions ? 'None' : "All of its owner's"} />
        ),
        Expires: ({ expires_at }) =>
          expires_at && expires_at <= props.now ? <Badge tone="bad">Expired</Badge> : <Time at={toIso(expires_at)} />,
        'Last used': ({ last_used_at }) => <Time at={toIso(last_used_at)} />,
      }}
      actions={({ id, name }) => (
        <Confirm
          to={`${props.at}/api-keys/revoke`}
          values={{ id }}
          label="Revoke"
          of={name}
          question={`Revoke ${name}?`}
        >
          <p>The key and its tokens stop working at once.</p>
        </Confirm>
      )}
    />
    <NewKey {...props} />
  </Card>
);

/** Makes the key that the form describes. The response is no redirect, since the key must not be put in a URL. */
export async function sendNewApiKey(service: Service, reply: FastifyReply, at: string, owner: User, actor: Actor) {
  const input = parseInput(newApiKeySchema, withoutEmpty(reply.request.body ?? {}));
  const { name, api_key } = await createApiKey(service, owner, input, actor);
  const body = (
    <>
      <Note tone="warn">Copy it now. It is not shown again.</Note>
      <p>{name}</p>
      <Copyable>{api_key}</Copyable>
      <p class="muted">To trade it for a token:</p>
      <pre>curl -d api_key=$KEY {service.config.publicUrl}/token</pre>
      <Link class="button primary" to={at}>
        Done
      </Link>
    </>
  );
  return sendDialog(service, reply, { title: 'Your new API key', body, enhanced: true });
}
