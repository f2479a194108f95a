// The verbs that clients, resources and sites all have.
import type { Command } from 'commander';
import type { Json } from '../base/json.js';
import type { Catalog } from '../clients/catalog.js';
import type { Defined, DefinitionKind } from '../clients/definition.js';
import { deleteDefinition, requireDefinition, saveDefinition, viewDefinition } from '../manage/definitions.js';
import type { Service } from '../service.js';
import { ACTOR, withExistingService, withService } from './context.js';
import { fieldsFrom, readObject, withFieldOptions } from './input.js';
import { details, JSON_OPTION, type JsonOption, show, showList, tell, warn } from './output.js';

interface Definitions<Item extends Defined> {
  kind: DefinitionKind<Item>;
  catalogOf(service: Service): Catalog<Item>;
  /** The fields that `list` shows after the id. */
  columns: string[];
  /** Prints one that was just added, or given a secret. Default: as `show` does. */
  showNew?(service: Service, item: Item, secret: string | undefined, options: JsonOption): void;
  /** What looks like a mistake in one that was just saved. */
  warningsAbout?(service: Service, item: Item): string[];
}

function showDefinition(item: Defined, options: JsonOption): void {
  const view = viewDefinition(item);
  show(options, view, details(view));
}

/** Gives the group, for verbs of the kind's own. */
export function definitionCommands<Item extends Defined>(program: Command, definitions: Definitions<Item>): Command {
  const { kind, catalogOf, columns, showNew, warningsAbout } = definitions;
  const { name } = kind;
  // Passmint makes secrets itself, so they have no flag.
  const table = Object.fromEntries(Object.entries(kind.fields).filter(([, { secret }]) => !secret));
  const group = program.command(`${name}s`).description(`list, add and change ${name}s`);

  const verb = (word: string, description: string) =>
    group
      .command(`${word} <id>`)
      .description(description)
      .option(...JSON_OPTION);
  const savingVerb = (word: string, description: string) =>
    withFieldOptions(
      verb(word, description).option(
        '--from <file>',
        'read the fields from a JSON file, or - for standard input; flags override them',
      ),
      table,
    );

  async function inputFrom(options: Json & { from?: string }): Promise<Json> {
    const flags = Object.entries(await fieldsFrom(options, table));
    return {
      ...(options.from && (await readObject(options.from))),
      ...Object.fromEntries(flags.map(([field, typed]) => [field, typed.trim() ? typed : null])),
    };
  }

  const save = (mode: 'create' | 'merge', id: string, fields: Json, options: JsonOption) =>
    (mode === 'create' ? withService : withExistingService)(program, async (service) => {
      const saved = await saveDefinition(service, catalogOf(service), id, fields, { mode, actor: ACTOR });
      warn(warningsAbout?.(service, saved.item) ?? []);
      if (showNew && (saved.created || saved.secret)) showNew(service, saved.item, saved.secret, options);
      else showDefinition(saved.item, options);
    });

  group
    .command('list')
    .description(`list ${name}s from the environment and the database`)
    .option(...JSON_OPTION)
    .action((options) =>
      withExistingService(program, (service) => {
        const found = catalogOf(service).all().map(viewDefinition);
        const broken = found.some(({ problem }) => problem) ? ['problem'] : [];
        showList(options, found, ['id', 'label', 'source', 'enabled', ...columns, ...broken]);
      }),
    );

  verb('show', `show a ${name}`).action((id: string, options) =>
    withExistingService(program, (service) => showDefinition(requireDefinition(catalogOf(service), id), options)),
  );

  savingVerb('add', `add a ${name}`).action(async (id: string, options) =>
    save('create', id, await inputFrom(options), options),
  );

  savingVerb('update', 'change the given fields; an empty value removes a field').action(async (id: string, options) =>
    save('merge', id, await inputFrom(options), options),
  );

  verb('enable', `turn a ${name} on`).action((id: string, options) => save('merge', id, { enabled: true }, options));
  verb('disable', `turn a ${name} off`).action((id: string, options) => save('merge', id, { enabled: false }, options));

  group
    .command('delete <id>')
    .description(`delete a ${name}`)
    .action((id: string) =>
      withExistingService(program, async (service) => {
        await deleteDefinition(service, catalogOf(service), id, ACTOR);
        tell(`Deleted ${id}.`);
      }),
    );

  return group;
}
