// A client's dry run and its grants. `at` is the client's page.
import type { Page } from '../../base/paging.js';
import type { ClientExplanation } from '../../manage/explain-client.js';
import type { pageOfGrants } from '../../manage/user-clients.js';
import { Confirm } from '../ui/actions.js';
import { Field, Form, Submit } from '../ui/form.js';
import { Card, Facts, Link, labelOf, Note, Outcome, Tags, Time } from '../ui/parts.js';
import { Pager, Table } from '../ui/table.js';
import { userPath } from './frame.js';

type Grant = Awaited<ReturnType<typeof pageOfGrants>>['items'][number];

const Claims = ({ title, claims }: { title: string; claims?: object | null }) =>
  claims ? (
    <>
      <h3>{title}</h3>
      <pre>{JSON.stringify(claims, null, 2)}</pre>
    </>
  ) : null;

const Report = (found: ClientExplanation) => (
  <Outcome>
    <Note tone={found.allowed ? 'good' : 'bad'}>{found.reason}</Note>
    {found.scope && (
      <Facts
        rows={[
          ['Scopes', <Tags key="scope" names={found.scope} />],
          ['Dropped', found.dropped_scope?.length && <Tags key="dropped" names={found.dropped_scope} />],
          ['Resource', found.resource],
          ['Consent', found.needs_consent && 'The user is asked first.'],
        ]}
      />
    )}
    <Claims title="In the ID token and userinfo" claims={found.claims} />
    <Claims title="In the access token" claims={found.access_claims} />
  </Outcome>
);

export const DryRun = ({ at, found }: { at: string; found?: ClientExplanation }) => (
  <Card title="Try a user" about="A dry run of a sign-in with the saved settings. Nothing is written.">
    <Form to={`${at}/explain`}>
      <div class="fields">
        <Field name="user" hint="A username or an id." required />
        <Field name="scope" hint="The default is every scope that the client may have." />
        <Field name="resource" hint="A resource's URL or id, if the client asks for one." />
      </div>
      <Submit>Try it</Submit>
    </Form>
    {found && <Report {...found} />}
  </Card>
);

export const Grants = ({ at, items, next_cursor }: { at: string } & Page<Grant>) => (
  <Card title="Grants" about="Each is one sign-in to this client, with its tokens.">
    <Table
      items={items}
      empty="Nobody is signed in to this client."
      columns={{
        User: ({ user_id, username, kind }) => (
          <>
            <Link to={userPath(user_id)}>{username}</Link>
            <small>{labelOf(kind)}</small>
          </>
        ),
        Scopes: ({ scope, resource }) => (
          <>
            <Tags names={scope} />
            {resource && <small>For {resource}</small>}
          </>
        ),
        'Last used': ({ last_used_at }) => <Time at={last_used_at} />,
      }}
      actions={({ id, username }) => (
        <Confirm
          to={`${at}/grants/end`}
          values={{ id }}
          label="End"
          of={`the grant of ${username}`}
          question="End this grant?"
        >
          <p>Its tokens stop working at once. The user can sign in to the client again.</p>
        </Confirm>
      )}
    />
    <Pager to={at} next={next_cursor} />
  </Card>
);
