import type { Command } from 'commander';
import { z } from 'zod';
import { requireUser } from '../accounts/users.js';
import type { Json } from '../base/json.js';
import { allPages } from '../base/paging.js';
import { permissions } from '../base/values.js';
import { deleteUser } from '../manage/delete-user.js';
import { pageOfUsers } from '../manage/records.js';
import { renameSchema, renameUser } from '../manage/rename.js';
import { addUser, approveUser, changeUser, newUserSchema, userChangeSchema } from '../manage/users.js';
import { describeUser, exportUser, viewUser } from '../manage/views.js';
import { PROFILE_FIELDS } from '../providers/mapping/identity.js';
import type { Service } from '../service.js';
import { signOutEverywhere } from '../sessions/ending.js';
import type { User } from '../store/users.js';
import { ACTOR, withExistingService, withService } from './context.js';
import { flagOf, optionOf, parseFlags } from './input.js';
import { details, JSON_OPTION, type JsonOption, printJson, show, showList, tell } from './output.js';

const PROFILE = Object.keys(PROFILE_FIELDS);

async function showUser(service: Service, user: User, options: JsonOption): Promise<void> {
  const view = await describeUser(service, user);
  const identities = view.identities.map(({ provider, provider_user_id }) => `${provider_user_id} at ${provider}`);
  show(options, view, details({ ...view, identities }));
}

function withUserOptions(command: Command): Command {
  command
    .option('--email <address>', 'the email address, which counts as verified')
    .option('--permissions <list>', "all of the user's permissions, separated by commas, or none");
  for (const name of PROFILE) command.option(`${flagOf(name)} <text>`);
  return command.option(...JSON_OPTION);
}

/** An empty value clears a field. */
function changeFrom(options: Json): Json {
  const given = ['email', ...PROFILE].map((name) => [name, options[optionOf(name)]]);
  return {
    ...Object.fromEntries(given.map(([name, value]) => [name, value === '' ? null : value])),
    permissions: options.permissions,
  };
}

const permissionsFrom = (words: string[]) =>
  parseFlags(z.object({ permissions }), { permissions: words.join(',') }).permissions;

export function usersCommand(program: Command): void {
  const users = program.command('users').description('list, add and change users');
  const verb = (name: string, description: string) =>
    users.command(name).description(description).argument('<user>', 'a username or an id');
  const change = (id: string, options: JsonOption, to: Parameters<typeof changeUser>[2]) =>
    withExistingService(program, async (service) =>
      showUser(service, await changeUser(service, id, to, ACTOR), options),
    );

  users
    .command('list')
    .description('list users')
    .argument('[search]', 'the start of a username or an email address')
    .option('--pending', 'only the users who are waiting for approval')
    .option('--team <id>', 'only the members of this team')
    .option(...JSON_OPTION)
    .action((q: string | undefined, options) =>
      withExistingService(program, async (service) => {
        const { pending, team } = options;
        const found = await allPages((page) => pageOfUsers(service, { ...page, q, pending, team }));
        showList(options, found.map(viewUser), [
          'username',
          'email',
          'permissions',
          'disabled',
          'last_login_at',
          'pending',
        ]);
      }),
    );

  verb('show', 'show a user and their identities')
    .option(...JSON_OPTION)
    .action((id: string, options) =>
      withExistingService(program, async (service) => showUser(service, await requireUser(service, id), options)),
    );

  withUserOptions(
    users
      .command('add <username>')
      .description('add a user before their first login')
      .option('--provider <id>', 'the provider at which they will sign in; needs --provider-user-id or --email')
      .option('--provider-user-id <id>', 'their id at that provider'),
  ).action((username: string, options) => {
    const { provider, providerUserId: provider_user_id } = options;
    const input = parseFlags(newUserSchema, { ...changeFrom(options), username, provider, provider_user_id });
    return withService(program, async (service) => {
      await showUser(service, await addUser(service, input, ACTOR), options);
      if (!provider) tell('Without --provider, this user is not tied to a login. You can create API keys for them.');
    });
  });

  withUserOptions(verb('update', "change a user's fields; an empty value clears a field")).action(
    (id: string, options) => change(id, options, parseFlags(userChangeSchema, changeFrom(options))),
  );

  verb('grant', 'grant permissions to a user')
    .argument('<permission...>')
    .option(...JSON_OPTION)
    .action((id: string, words: string[], options) =>
      change(id, options, (user) => ({ permissions: [...user.permissions, ...permissionsFrom(words)] })),
    );

  verb('revoke', 'take permissions away from a user')
    .argument('<permission...>')
    .option(...JSON_OPTION)
    .action((id: string, words: string[], options) =>
      change(id, options, (user) => {
        const unwanted = permissionsFrom(words);
        // A typing slip must not look like a permission taken away.
        const absent = unwanted.filter((permission) => !user.permissions.includes(permission));
        if (absent.length > 0) throw new Error(`${user.username} has not been granted ${absent.join(', ')}.`);
        return { permissions: user.permissions.filter((permission) => !unwanted.includes(permission)) };
      }),
    );

  verb('disable', "refuse a user's logins, end their sessions and revoke their tokens")
    .option(...JSON_OPTION)
    .action((id: string, options) => change(id, options, { disabled: true }));

  verb('enable', 'let a disabled user sign in again')
    .option(...JSON_OPTION)
    .action((id: string, options) => change(id, options, { disabled: false }));

  verb('approve', 'approve a pending user')
    .option(...JSON_OPTION)
    .action((id: string, options) =>
      withExistingService(program, async (service) =>
        showUser(service, await approveUser(service, id, ACTOR), options),
      ),
    );

  verb('rename', 'change a username; this signs the user out, and the old name stays reserved')
    .argument('<new-username>')
    .option(...JSON_OPTION)
    .action((id: string, typed: string, options) => {
      const { username } = parseFlags(renameSchema, { username: typed });
      return withExistingService(program, async (service) =>
        showUser(service, await renameUser(service, id, username, ACTOR), options),
      );
    });

  verb('sign-out', "end a user's sessions and revoke their tokens")
    .option(...JSON_OPTION)
    .action((id: string, options) =>
      withExistingService(program, async (service) => {
        const sessions = await signOutEverywhere(service, id, ACTOR);
        show(options, { sessions }, [`Sessions ended: ${sessions}`]);
      }),
    );

  verb('export', "print all of a user's personal data as JSON")
    .option('--json', 'has no effect, since the output is always JSON')
    .action((id: string) =>
      withExistingService(program, async (service) =>
        printJson(await exportUser(service, await requireUser(service, id))),
      ),
    );

  verb('delete', 'delete a user and their personal data').action((id: string) =>
    withExistingService(program, async (service) => {
      await deleteUser(service, id, ACTOR);
      tell(`Deleted ${id}.`);
    }),
  );
}
