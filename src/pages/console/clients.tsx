import type { FastifyReply } from 'fastify';
import { fieldError, hasCode } from '../../base/errors.js';
import { withoutEmpty } from '../../base/json.js';
import type { Client } from '../../clients/client.js';
import { parseInput } from '../../http/input.js';
import { pageQuery, idParams as params } from '../../http/schemas.js';
import { clientSettings, secretRequest } from '../../manage/client-settings.js';
import { renewClientSecret, requireDefinition } from '../../manage/definitions.js';
import { type ClientExplanation, clientQuestion, explainClient } from '../../manage/explain-client.js';
import { endGrant, pageOfGrants } from '../../manage/user-clients.js';
import { redirectWithNotice } from '../notices.js';
import { formBody, idBody, submit } from '../scope.js';
import { Confirm } from '../ui/actions.js';
import { Field } from '../ui/form.js';
import { Card, Copyable, Facts, Link, labelOf, Note, Tags } from '../ui/parts.js';
import { DryRun, Grants } from './client-reports.js';
import { definitionPages, definitionPath } from './definitions.js';
import { type ConsoleRoutes, sendConsole } from './frame.js';

const clientPath = (id: string) => definitionPath('clients', id);

const GRANTS_SHOWN = 10;

const GRACE_PERIODS = [
  ['', 'At once'],
  ['1h', 'In an hour'],
  ['1d', 'In a day'],
  ['7d', 'In 7 days'],
] as const;

const ToPaste = (settings: ReturnType<typeof clientSettings>) => (
  <Facts
    rows={Object.entries(settings).map(([name, text]) => [
      labelOf(name),
      text && <Copyable key={name}>{text}</Copyable>,
    ])}
  />
);

const NewSecret = ({ id }: Client) => (
  <Confirm to={`${clientPath(id)}/secret`} label="Rotate secret" question="Give this client a new secret?">
    <Field name="grace" label="The present secret stops working" options={[...GRACE_PERIODS]} />
  </Confirm>
);

export const clientPages: ConsoleRoutes = (app, service, adminOf) => {
  const catalog = service.oidc.clients;
  const about = "Enter these in the client's OpenID Connect settings.";

  /** The response is no redirect, since the secret must not be put in a URL. */
  function sendSecret(reply: FastifyReply, client: Client, secret: string) {
    const body = (
      <Card title="Connection" about={about}>
        <Note tone="warn">Copy the secret now. It is not shown again.</Note>
        <ToPaste {...clientSettings(service, client.id, secret)} />
        <div class="buttons">
          <Link class="button primary" to={clientPath(client.id)}>
            Done
          </Link>
        </div>
      </Card>
    );
    return sendConsole(service, reply, { section: 'clients', title: client.label, body });
  }

  const grantsOf = ({ id }: Client, query: unknown) =>
    pageOfGrants(service, { client: id, limit: GRANTS_SHOWN, cursor: parseInput(pageQuery, query).cursor });

  const show = definitionPages<Client, ClientExplanation>([app, service, adminOf], {
    catalog,
    section: 'clients',
    about: 'Software that signs its users in through Passmint, with OpenID Connect.',
    empty: 'No clients yet. Add one to let Gitea, Grafana or an app of your own sign users in.',
    columns: {
      Type: (client) => (client.public ? 'Public' : 'With a secret'),
      'Redirect URIs': ({ redirect_uris = [] }) => <Tags names={redirect_uris} />,
    },
    form: {
      first: ['redirect_uris', 'label', 'url', 'public', 'enabled'],
      folds: {
        allow_http: 'Protocol',
        claims: 'Claims',
        post_logout_redirect_uris: 'Logout',
        groups_filter: 'Tokens',
        allowed_groups: 'Who gets in',
      },
      controls: { redirect_uris: { placeholder: 'https://app.example.org/callback' } },
    },
    deletion: 'Its tokens end at once, and nobody can sign in to it any more.',
    sendSecret,
    cards: async (client, found, { query }) => ({
      above: (
        <Card
          title="Connection"
          about={about}
          action={client.public || client.source === 'environment' ? undefined : <NewSecret {...client} />}
        >
          <ToPaste {...clientSettings(service, client.id)} />
        </Card>
      ),
      below: (
        <>
          <DryRun at={clientPath(client.id)} found={found} />
          <Grants at={clientPath(client.id)} {...(await grantsOf(client, query))} />
        </>
      ),
    }),
  });

  const explain = (id: string, typed: Record<string, string>) =>
    explainClient(service, id, parseInput(clientQuestion, withoutEmpty(typed))).catch((error) => {
      throw hasCode(error, 'not_found') ? fieldError('invalid_request', { user: 'is not known.' }) : error;
    });

  app.post(
    '/console/clients/:id/explain',
    { schema: { summary: 'A dry run of a sign-in to a client', params, body: formBody } },
    ({ body, params: { id } }, reply) =>
      submit(
        async () => show(reply, id, { found: await explain(id, body) }),
        (error) => show(reply, id, { error }),
      ),
  );

  app.post(
    '/console/clients/:id/grants/end',
    { schema: { summary: 'End a grant to a client', params, body: idBody } },
    async (request, reply) => {
      await endGrant(service, request.body.id, adminOf(request).actor);
      return redirectWithNotice(service, reply, clientPath(request.params.id), 'grant_ended');
    },
  );

  app.post(
    '/console/clients/:id/secret',
    { schema: { summary: 'Give a client a new secret', params, body: formBody } },
    async (request, reply) => {
      const client = requireDefinition(catalog, request.params.id);
      const { grace = 0 } = parseInput(secretRequest, withoutEmpty(request.body));
      const { secret } = await renewClientSecret(service, client.id, grace, adminOf(request).actor);
      return sendSecret(reply, client, secret);
    },
  );
};
