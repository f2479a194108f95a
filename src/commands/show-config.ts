import type { Command } from 'commander';
import type { Provider } from '../providers/definition.js';
import { FIELD_NAMES, isSecretField } from '../providers/fields.js';
import { configOf } from './context.js';
import { details, indent, JSON_OPTION, show, warn } from './output.js';

/** The fields in force: the operator's over the preset's and the defaults. */
const fieldsOf = (provider: Provider) =>
  Object.fromEntries(
    FIELD_NAMES.map((name) => [name, provider[name] && isSecretField(name) ? '(set)' : provider[name]]),
  );

export function showConfigCommand(program: Command): void {
  program
    .command('show-config')
    .description('print the settings in effect, with defaults and without secrets')
    .option(...JSON_OPTION)
    .action(async (options) => {
      const config = await configOf(program);
      const providers = config.providers.map((provider) => ({ id: provider.id, ...fieldsOf(provider) }));
      warn(config.warnings);
      show(options, { settings: config.shown, providers }, [
        ...details(config.shown),
        ...providers.flatMap(({ id, ...fields }) => ['', `Provider ${id}`, ...indent(details(fields))]),
      ]);
    });
}
