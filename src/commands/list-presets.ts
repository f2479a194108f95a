import type { Command } from 'commander';
import { loadPresets } from '../server/load-config.js';
import { sourceOf } from './context.js';
import { JSON_OPTION, showList } from './output.js';

export function listPresetsCommand(program: Command): void {
  program
    .command('list-presets')
    .description('list the presets, which are ready-made settings for known providers')
    .option(...JSON_OPTION)
    .action(async (options) => {
      const presets = [...(await loadPresets(sourceOf(program)))].map(([name, { defaults, requires = [] }]) => {
        const { label = name, issuer, site, authorization_url } = defaults({});
        return {
          name,
          label,
          upstream: issuer ?? site ?? URL.parse(authorization_url ?? '')?.origin ?? null,
          requires,
        };
      });
      showList(options, presets, ['name', 'label', 'upstream', 'requires']);
    });
}
