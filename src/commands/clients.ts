import type { Command } from 'commander';
import { CLIENT, type Client } from '../clients/client.js';
import { clientSettings, secretRequest } from '../manage/client-settings.js';
import { renewClientSecret, viewDefinition } from '../manage/definitions.js';
import type { Service } from '../service.js';
import { ACTOR, withExistingService } from './context.js';
import { definitionCommands } from './definitions.js';
import { parseInput } from './input.js';
import { details, JSON_OPTION, type JsonOption, show, tell } from './output.js';

const SHOWN_ONCE = 'Copy the secret now. It is not shown again.';

function showNew(service: Service, client: Client, secret: string | undefined, options: JsonOption): void {
  const settings = clientSettings(service, client.id, secret);
  show(options, { ...viewDefinition(client), issuer: settings.issuer, secret }, details(settings));
  tell(`Enter these in the OpenID Connect settings of ${client.label}.`, ...(secret ? [SHOWN_ONCE] : []));
}

export function clientsCommand(program: Command): void {
  const clients = definitionCommands(program, {
    kind: CLIENT,
    catalogOf: ({ oidc }) => oidc.clients,
    columns: ['public', 'redirect_uris'],
    showNew,
  });

  clients
    .command('secret <id>')
    .description('give a client a new secret')
    .option('--grace <duration>', 'how long the previous secret still works; by default it stops at once')
    .option(...JSON_OPTION)
    .action((id: string, options) => {
      const { grace = 0 } = parseInput(secretRequest, { grace: options.grace });
      return withExistingService(program, async (service) => {
        const renewed = await renewClientSecret(service, id, grace, ACTOR);
        show(options, renewed, [renewed.secret]);
        tell(SHOWN_ONCE);
      });
    });
}
