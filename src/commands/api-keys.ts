import type { Command } from 'commander';
import { requireUser } from '../accounts/users.js';
import { createApiKey, newApiKeySchema, revokeApiKey, viewApiKey } from '../manage/api-keys.js';
import { apiKeysOfUser } from '../manage/records.js';
import { ACTOR, withExistingService } from './context.js';
import { parseFlags } from './input.js';
import { JSON_OPTION, show, showList, tell } from './output.js';

export function apiKeysCommand(program: Command): void {
  const group = program.command('api-keys').description('create, list and revoke personal API keys');
  const verb = (name: string, description: string) =>
    group.command(name).description(description).argument('<user>', 'a username or an id');

  verb('create', 'create a key and print it; it cannot be shown again')
    .option('--name <name>', 'a name that says what the key is for', 'command line')
    .option('--permissions <list>', "limit the key to these of the owner's permissions; default: no limit")
    .option('--expires-in <duration>', 'how long the key is valid, such as 90d; default: no expiry')
    .option(...JSON_OPTION)
    .action((user: string, { name, permissions, expiresIn: expires_in, json }) => {
      const input = parseFlags(newApiKeySchema, { name, permissions, expires_in });
      return withExistingService(program, async (service) => {
        const key = await createApiKey(service, await requireUser(service, user), input, ACTOR);
        show({ json }, key, [key.api_key]);
        if (!json) tell(`This is key ${key.id}. It cannot be shown again.`);
      });
    });

  verb('list', "list a user's keys")
    .option(...JSON_OPTION)
    .action((user: string, options) =>
      withExistingService(program, async (service) => {
        const keys = await apiKeysOfUser(service, (await requireUser(service, user)).id);
        showList(options, keys.map(viewApiKey), ['id', 'name', 'hint', 'permissions', 'expires_at', 'last_used_at']);
      }),
    );

  verb('revoke', 'revoke a key and its tokens')
    .argument('<id>', "the key's id, as shown by the list command")
    .action((user: string, id: string) =>
      withExistingService(program, async (service) => {
        await revokeApiKey(service, (await requireUser(service, user)).id, id, ACTOR);
        tell(`Revoked ${id}.`);
      }),
    );
}
