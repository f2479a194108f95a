import type { Command } from 'commander';
import { allPages } from '../base/paging.js';
import { CLIENT, type Client, resourceIdsOf } from '../clients/client.js';
import { clientSettings, secretRequest } from '../manage/client-settings.js';
import { renewClientSecret, viewDefinition } from '../manage/definitions.js';
import { type ClientExplanation, clientQuestion, explainClient } from '../manage/explain-client.js';
import { endGrant, grantFilter, pageOfGrants } from '../manage/user-clients.js';
import type { Service } from '../service.js';
import { ACTOR, withExistingService } from './context.js';
import { definitionCommands } from './definitions.js';
import { parseFlags } from './input.js';
import { details, indent, JSON_OPTION, type JsonOption, show, showList, tell } from './output.js';

const SHOWN_ONCE = 'Copy the secret now. It is not shown again.';

function showNew(service: Service, client: Client, secret: string | undefined, options: JsonOption): void {
  const settings = clientSettings(service, client.id, secret);
  show(options, { ...viewDefinition(client), issuer: settings.issuer, secret }, details(settings));
  tell(`Enter these in the OpenID Connect settings of ${client.label}.`, ...(secret ? [SHOWN_ONCE] : []));
}

/** It is no error, since the resource may be added later. */
const missingResources = ({ oidc }: Service, client: Client): string[] =>
  resourceIdsOf(client)
    .filter((id) => !oidc.resources.find(id))
    .map((id) => `There is no resource ${id}. Correct the id, or run "passmint resources add ${id}".`);

function explanationLines({ claims, access_claims, ...outcome }: ClientExplanation): string[] {
  const section = (title: string, record?: object | null) => (record ? ['', title, ...indent(details(record))] : []);
  return [
    ...details(outcome),
    ...section('In the ID token and userinfo:', claims),
    ...section('In the access token:', access_claims),
  ];
}

export function clientsCommand(program: Command): void {
  const clients = definitionCommands(program, {
    kind: CLIENT,
    catalogOf: ({ oidc }) => oidc.clients,
    columns: ['public', 'redirect_uris'],
    showNew,
    warningsAbout: missingResources,
  });

  clients
    .command('secret <id>')
    .description("replace a client's secret and print the new one")
    .option('--grace <duration>', 'how long the previous secret still works; by default it stops at once')
    .option(...JSON_OPTION)
    .action((id: string, options) => {
      const { grace = 0 } = parseFlags(secretRequest, { grace: options.grace });
      return withExistingService(program, async (service) => {
        const renewed = await renewClientSecret(service, id, grace, ACTOR);
        show(options, renewed, [renewed.secret]);
        tell(SHOWN_ONCE);
      });
    });

  clients
    .command('explain <id>')
    .description('show whether a user could sign in to a client, and with which claims')
    .requiredOption('--user <user>', 'an id or a username')
    .option('--scope <scopes>', 'the scopes to request; default: all that the client may have')
    .option('--resource <resource>', "a resource's URL or id")
    .option(...JSON_OPTION)
    .action((id: string, { user, scope, resource, json }) => {
      const question = parseFlags(clientQuestion, { user, scope, resource });
      return withExistingService(program, async (service) => {
        const explanation = await explainClient(service, id, question);
        show({ json }, explanation, explanationLines(explanation));
      });
    });

  clients
    .command('grants [id]')
    .description('list the grants to one client, or to all')
    .option('--user <user>', 'only the grants of this username or user id')
    .option(...JSON_OPTION)
    .action((client: string | undefined, options) => {
      const filter = parseFlags(grantFilter, { client, user: options.user });
      return withExistingService(program, async (service) => {
        const grants = await allPages((page) => pageOfGrants(service, { ...page, ...filter }));
        showList(options, grants, ['id', 'client', 'username', 'kind', 'scope', 'last_used_at']);
      });
    });

  clients
    .command('end-grant <grant>')
    .description('end a grant and its tokens')
    .action((id: string) =>
      withExistingService(program, async (service) => {
        await endGrant(service, id, ACTOR);
        tell(`Ended ${id}.`);
      }),
    );
}
