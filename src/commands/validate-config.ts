import type { Command } from 'commander';
import { hasCode } from '../base/errors.js';
import { configOf } from './context.js';
import { JSON_OPTION, printJson, show, warn, warningsOf } from './output.js';

const NO_PROVIDER = 'No provider is set here. Run "passmint init", unless you add them at run time.';

export function validateConfigCommand(program: Command): void {
  program
    .command('validate-config')
    .description('list every mistake in the settings, without using the database or the network')
    .option(...JSON_OPTION)
    .action(async (options) => {
      try {
        const config = await configOf(program);
        const warnings = [...config.warnings, ...(config.providers.length > 0 ? [] : [NO_PROVIDER])];
        if (!options.json) warn(warnings);
        show(options, { valid: true, errors: {}, warnings }, ['The settings are valid.']);
      } catch (error) {
        if (!options.json || !hasCode(error, 'invalid_config')) throw error;
        printJson({ valid: false, errors: error.fields, warnings: warningsOf(error) });
        process.exitCode = 1;
      }
    });
}
