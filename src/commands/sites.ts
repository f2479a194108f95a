import type { Command } from 'commander';
import { SITE } from '../access/sites/site.js';
import { explainSite, siteQuestion } from '../manage/explain-site.js';
import { withExistingService } from './context.js';
import { definitionCommands } from './definitions.js';
import { parseFlags } from './input.js';
import { details, JSON_OPTION, show } from './output.js';

export function sitesCommand(program: Command): void {
  definitionCommands(program, { kind: SITE, catalogOf: ({ sites }) => sites, columns: ['origins'] })
    .command('explain <url>')
    .description('show whether a request would pass, and which rule decides')
    .option('--method <method>', 'the HTTP method', 'GET')
    .option('--user <user>', 'an id or a username; without one, the visitor is signed out')
    .option(...JSON_OPTION)
    .action((url: string, { method, user, json }) => {
      const question = parseFlags(siteQuestion, { url, method, user });
      return withExistingService(program, async (service) => {
        const explanation = await explainSite(service, question);
        show({ json }, explanation, details(explanation));
      });
    });
}
