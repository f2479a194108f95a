import type { Command } from 'commander';
import { createConsoleLink } from '../login/console-link.js';
import { withService } from './context.js';
import { JSON_OPTION, show, tell } from './output.js';

export function consoleLinkCommand(program: Command): void {
  program
    .command('console-link')
    .description('print a one-time link to the admin console, for when no admin can sign in')
    .option(...JSON_OPTION)
    .action((options) =>
      withService(program, async (service) => {
        const link = await createConsoleLink(service);
        show(options, link, [link.url]);
        if (!options.json) tell(`It works once, until ${link.expires_at}, while the service runs.`);
      }),
    );
}
