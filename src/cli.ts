#!/usr/bin/env node
import { Command } from 'commander';
import { demoCommand } from './commands/demo.js';
import { reportFailure } from './commands/output.js';
import { serveCommand } from './commands/serve.js';
import { VERSION } from './version.js';

const program = new Command('passmint')
  .description('Signs people in through any OAuth 2.0 or OpenID Connect provider and mints your own JWT.')
  .version(VERSION)
  .option('--env-file <path>', 'read settings from this file instead of .env')
  .configureHelp({ showGlobalOptions: true })
  .showHelpAfterError('Add --help for usage.');

for (const add of [serveCommand, demoCommand]) add(program);

await program.parseAsync().catch(reportFailure);
