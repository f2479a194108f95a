import type { FastifyReply } from 'fastify';
import { fieldError, type PassmintError } from '../../base/errors.js';
import { withoutEmpty } from '../../base/json.js';
import { identifier } from '../../base/values.js';
import { parseInput } from '../../http/input.js';
import { pageQuery, idParams as params } from '../../http/schemas.js';
import { pageOfWorkloads } from '../../manage/records.js';
import { deleteWorkload, findWorkload, requireWorkload, saveWorkload, workloadSchema } from '../../manage/workloads.js';
import type { Workload } from '../../store/workloads.js';
import { redirectWithNotice } from '../notices.js';
import { formBody, submit } from '../scope.js';
import { Confirm } from '../ui/actions.js';
import { path } from '../ui/context.js';
import { Field, Form, Submit } from '../ui/form.js';
import { Card, Link, Tags } from '../ui/parts.js';
import { Table } from '../ui/table.js';
import { type ConsoleRoutes, Listing, sendConsole } from './frame.js';
import { jsonField } from './json-field.js';

const AT = '/console/workloads';
const NEW = '/console/new-workload';
const workloadPath = (id: string) => AT + path`/${id}`;

const withId = workloadSchema.safeExtend({ id: identifier });

function workloadOf({ match, jwks, ...rest }: Record<string, string>) {
  const objects = { match: jsonField('match', match), ...(jwks?.trim() && { jwks: jsonField('jwks', jwks) }) };
  return parseInput(withId, { ...withoutEmpty(rest), ...objects });
}

const WorkloadForm = ({ stored }: { stored?: Workload }) => (
  <Form to={stored ? workloadPath(stored.id) : NEW}>
    <div class="fields">
      {!stored && <Field name="id" hint="A short name for this rule." required />}
      <Field
        name="issuer"
        value={stored?.issuer}
        placeholder="https://token.actions.githubusercontent.com"
        hint="The `iss` claim of the job's token."
        required
      />
      <Field name="audience" value={stored?.audience} hint="The `aud` claim that the job's token must have." required />
      <Field
        name="match"
        value={stored && JSON.stringify(stored.match, null, 2)}
        rows={5}
        placeholder='{"repository": "example/app", "ref": "refs/heads/main"}'
        hint="A JSON object of the claims that the job's token must have. A value may use `*` as a wildcard."
        required
      />
      <Field
        name="username"
        value={stored?.username}
        hint="The username in the tokens that it gets. It must not belong to a user."
        required
      />
      <Field name="permissions" value={stored?.permissions.join(', ')} hint="Separate them with commas." />
      <Field name="jwks_url" value={stored?.jwks_url} hint="Needed only if the issuer has no discovery document." />
      <Field
        name="jwks"
        value={stored?.jwks && JSON.stringify(stored.jwks)}
        rows={2}
        hint="Paste the issuer's public keys here if Passmint cannot reach it."
      />
    </div>
    <Submit>{stored ? 'Save' : 'Add workload'}</Submit>
  </Form>
);

export const workloadPages: ConsoleRoutes = (app, service, adminOf) => {
  app.get(AT, { schema: { summary: 'List workload rules', querystring: pageQuery } }, async (request, reply) => {
    const { items, next_cursor } = await pageOfWorkloads(service, request.query);
    const action = (
      <Link class="button primary" to={NEW}>
        Add workload
      </Link>
    );
    const body = (
      <Listing of="workloads" by="Search by id or issuer" next={next_cursor}>
        <Table
          items={items}
          empty="No workloads yet. Add one so that a CI job or a pod can get tokens without a stored secret."
          columns={{
            Workload: ({ id, issuer }) => (
              <>
                <Link to={workloadPath(id)}>{id}</Link>
                <small>{issuer}</small>
              </>
            ),
            Match: ({ match }) => <Tags names={Object.entries(match).map((pair) => pair.join(' = '))} />,
            Username: ({ username }) => username,
            Permissions: ({ permissions }) => <Tags names={permissions} />,
          }}
        />
      </Listing>
    );
    return sendConsole(service, reply, {
      section: 'workloads',
      about: 'Rules that let CI jobs and pods exchange their own OIDC tokens for Passmint tokens.',
      action,
      body,
    });
  });

  function showForm(reply: FastifyReply, stored?: Workload, error?: PassmintError) {
    const action = stored && (
      <Confirm to={`${workloadPath(stored.id)}/delete`} label="Delete" question={`Delete ${stored.id}?`}>
        <p>Its tokens end at once, and it gets no new ones.</p>
      </Confirm>
    );
    const body = (
      <Card title="Rule">
        <WorkloadForm stored={stored} />
      </Card>
    );
    return sendConsole(service, reply, {
      section: 'workloads',
      title: stored?.id ?? 'Add a workload',
      action,
      body,
      error,
    });
  }

  const save = (reply: FastifyReply, typed: Record<string, string>, stored?: Workload) =>
    submit(
      async () => {
        const workload = workloadOf(stored ? { ...typed, id: stored.id } : typed);
        if (!stored && (await findWorkload(service, workload.id)))
          throw fieldError('conflict', { id: 'belongs to another workload.' });
        await saveWorkload(service, workload.id, workload, adminOf(reply.request).actor);
        return redirectWithNotice(service, reply, AT, 'workload_saved');
      },
      (error) => showForm(reply, stored, error),
    );

  app.get(NEW, { schema: { summary: 'The form for a new workload rule' } }, (_request, reply) => showForm(reply));
  app.post(NEW, { schema: { summary: 'Add a workload rule', body: formBody } }, (request, reply) =>
    save(reply, request.body),
  );

  app.get(`${AT}/:id`, { schema: { summary: 'Show a workload rule', params } }, async (request, reply) =>
    showForm(reply, await requireWorkload(service, request.params.id)),
  );
  app.post(
    `${AT}/:id`,
    { schema: { summary: 'Save a workload rule', params, body: formBody } },
    async (request, reply) => save(reply, request.body, await requireWorkload(service, request.params.id)),
  );

  app.post(`${AT}/:id/delete`, { schema: { summary: 'Delete a workload rule', params } }, async (request, reply) => {
    await deleteWorkload(service, request.params.id, adminOf(request).actor);
    return redirectWithNotice(service, reply, AT, 'workload_deleted');
  });
};
