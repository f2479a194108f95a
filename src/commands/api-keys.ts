import type { Command } from 'commander';
import { requireUser } from '../accounts/users.js';
import { createApiKey, newApiKeySchema, revokeApiKey, viewApiKey } from '../manage/api-keys.js';
import { apiKeysOfUser } from '../manage/records.js';
import { ACTOR, withExistingService } from './context.js';
import { parseInput } from './input.js';
import { JSON_OPTION, show, showList, tell } from './output.js';

export function apiKeysCommand(program: Command): void {
  const group = program.command('api-keys').description("make, list and revoke users' API keys");
  const verb = (name: string, description: string) =>
    group.command(name).description(description).argument('<user>', 'a username or an id');

  verb('create', 'make a key and print it, this once')
    .option('--name <name>', 'what it is for', 'command line')
    .option('--permissions <list>', "some of its owner's; default: all that they have at the time")
    .option('--expires-in <duration>', 'such as 90d; default: never')
    .option(...JSON_OPTION)
    .action((user: string, { name, permissions, expiresIn: expires_in, json }) => {
      const input = parseInput(newApiKeySchema, { name, permissions, expires_in });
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
    .argument('<id>', "the key's id, as list shows it")
    .action((user: string, id: string) =>
      withExistingService(program, async (service) => {
        await revokeApiKey(service, (await requireUser(service, user)).id, id, ACTOR);
        tell(`Revoked ${id}.`);
      }),
    );
}
