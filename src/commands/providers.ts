import { type Command, Option } from 'commander';
import type { Json } from '../base/json.js';
import { allPages } from '../base/paging.js';
import { listProviders, requireProvider, viewProvider } from '../manage/provider-views.js';
import { deleteProvider, type Rebind, rebindProvider, saveProvider } from '../manage/providers.js';
import type { Provider } from '../providers/definition.js';
import type { Service } from '../service.js';
import { ACTOR, withExistingService, withService } from './context.js';
import { fieldsFrom, readObject, withFieldOptions } from './input.js';
import { details, JSON_OPTION, type JsonOption, show, showList, tell, warn } from './output.js';
import { testConnectionCommand } from './test-connection.js';

type SaveOptions = Json & JsonOption & { from?: string; rebind?: Rebind };

function showProvider(service: Service, provider: Provider, options: JsonOption): void {
  const view = viewProvider(service, provider);
  show(options, view, details(view));
  if (!view.open_to_anyone) return;
  warn([
    `Anyone with an account at ${view.label} can sign in. To limit that, set --allowed-domains, -emails or -groups.`,
  ]);
}

async function save(service: Service, id: string, fields: Json, mode: 'replace' | 'merge', options: SaveOptions) {
  const { provider } = await saveProvider(service, id, fields, { mode, rebind: options.rebind, actor: ACTOR });
  showProvider(service, provider, options);
}

const inputFrom = async (options: SaveOptions): Promise<Json> => ({
  ...(options.from && (await readObject(options.from))),
  ...(await fieldsFrom(options)),
});

export function providersCommand(program: Command): void {
  const providers = program.command('providers').description('list, add and change providers');
  const verb = (name: string, description: string) =>
    providers
      .command(`${name} <id>`)
      .description(description)
      .option(...JSON_OPTION);
  const savingVerb = (name: string, description: string) =>
    withFieldOptions(
      verb(name, description)
        .option('--from <file>', 'read the fields from a JSON file, or - for standard input; flags override them')
        .addOption(
          new Option(
            '--rebind <how>',
            'what happens to linked identities if the issuer or user_id mapping changes',
          ).choices(['keep', 'unlink']),
        ),
    );

  providers
    .command('list')
    .description('list providers from the environment and the database')
    .option(...JSON_OPTION)
    .action((options) =>
      withExistingService(program, async (service) => {
        const found: Json[] = await allPages((page) => listProviders(service, page));
        const broken = found.some(({ error }) => error) ? ['error'] : [];
        showList(options, found, ['id', 'label', 'source', 'enabled', 'callback_url', ...broken]);
      }),
    );

  verb('show', 'show a provider, without its secrets').action((id: string, options) =>
    withExistingService(program, async (service) => showProvider(service, await requireProvider(service, id), options)),
  );

  savingVerb('add', 'add a provider; an id such as github selects that preset').action(async (id: string, options) => {
    const fields = await inputFrom(options);
    await withService(program, async (service) => {
      if (await service.providers.find(id)) throw new Error(`There is a provider ${id} already.`);
      await save(service, id, fields, 'replace', options);
    });
  });

  savingVerb('update', 'change the given fields; an empty value removes a field').action(
    async (id: string, options) => {
      const fields = await inputFrom(options);
      await withExistingService(program, (service) => save(service, id, fields, 'merge', options));
    },
  );

  for (const [name, enabled, description] of [
    ['enable', true, 'turn a provider on'],
    ['disable', false, 'turn a provider off; its users and identities remain'],
  ] as const) {
    verb(name, description).action((id: string, options) =>
      withExistingService(program, (service) => save(service, id, { enabled }, 'merge', options)),
    );
  }

  testConnectionCommand(providers, 'test');

  verb('rebind', "confirm that a provider's issuer or user_id mapping has changed")
    .option('--keep', 'keep the identities, because the same ids still mean the same people')
    .option('--unlink', 'unlink all identities and end their sessions, because the ids now mean other people')
    .action((id: string, options) => {
      if (options.keep === options.unlink) throw new Error('Give either --keep or --unlink.');
      return withExistingService(program, async (service) => {
        const changed = await rebindProvider(service, id, options.keep ? 'keep' : 'unlink', ACTOR);
        const outcome = `Its identities were ${options.keep ? 'kept' : 'unlinked'}.`;
        show(options, { changed }, [
          changed ? outcome : 'Its issuer and user_id mapping have not changed, so nothing was done.',
        ]);
      });
    });

  providers
    .command('delete <id>')
    .description('delete a provider')
    .option('--force', 'also unlink its identities; the users remain')
    .action((id: string, { force = false }) =>
      withExistingService(program, async (service) => {
        await deleteProvider(service, id, force, ACTOR);
        tell(`Deleted ${id}.`);
      }),
    );
}
