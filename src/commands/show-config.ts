import type { Command } from 'commander';
import type { Defined } from '../clients/definition.js';
import type { Provider } from '../providers/definition.js';
import { FIELD_NAMES, isSecretField } from '../providers/fields.js';
import { configOf } from './context.js';
import { details, indent, JSON_OPTION, show, warn } from './output.js';

/** The fields in force: the operator's over the preset's and the defaults. */
const fieldsOf = (provider: Provider) =>
  Object.fromEntries(
    FIELD_NAMES.map((name) => [name, provider[name] && isSecretField(name) ? '(set)' : provider[name]]),
  );

const definitionOf = ({ id, source, epoch, secrets, ...fields }: Defined) => ({
  id,
  ...fields,
  secret: secrets.length > 0 ? '(set)' : undefined,
});

const sections = (title: string, items: { id: string }[]) =>
  items.flatMap(({ id, ...fields }) => ['', `${title} ${id}`, ...indent(details(fields))]);

export function showConfigCommand(program: Command): void {
  program
    .command('show-config')
    .description('print the settings in effect, with defaults and without secrets')
    .option(...JSON_OPTION)
    .action(async (options) => {
      const config = await configOf(program);
      const providers = config.providers.map((provider) => ({ id: provider.id, ...fieldsOf(provider) }));
      const clients = config.definitions.clients.map(definitionOf);
      const resources = config.definitions.resources.map(definitionOf);
      const sites = config.definitions.sites.map(definitionOf);
      warn(config.warnings);
      show(options, { settings: config.shown, providers, clients, resources, sites }, [
        ...details(config.shown),
        ...sections('Provider', providers),
        ...sections('Client', clients),
        ...sections('Resource', resources),
        ...sections('Site', sites),
      ]);
    });
}
