#!/usr/bin/env node
import { Command } from 'commander';
import { VERSION } from './base/version.js';
import { printable, reportFailure } from './commands/output.js';

const COMMANDS = new Map<string, () => Promise<(program: Command) => void>>([
  ['serve', async () => (await import('./commands/serve.js')).serveCommand],
  ['demo', async () => (await import('./commands/demo.js')).demoCommand],
  ['init', async () => (await import('./commands/init.js')).initCommand],
  ['show-config', async () => (await import('./commands/show-config.js')).showConfigCommand],
  ['validate-config', async () => (await import('./commands/validate-config.js')).validateConfigCommand],
  ['list-presets', async () => (await import('./commands/list-presets.js')).listPresetsCommand],
  ['show-preset', async () => (await import('./commands/show-preset.js')).showPresetCommand],
  ['test-connection', async () => (await import('./commands/test-connection.js')).testConnectionCommand],
  ['test-login', async () => (await import('./commands/test-login.js')).testLoginCommand],
  ['test-jwt', async () => (await import('./commands/test-jwt.js')).testJwtCommand],
  ['explain', async () => (await import('./commands/explain.js')).explainCommand],
  ['console-link', async () => (await import('./commands/console-link.js')).consoleLinkCommand],
  ['users', async () => (await import('./commands/users.js')).usersCommand],
  ['providers', async () => (await import('./commands/providers.js')).providersCommand],
  ['clients', async () => (await import('./commands/clients.js')).clientsCommand],
  ['sites', async () => (await import('./commands/sites.js')).sitesCommand],
  ['resources', async () => (await import('./commands/resources.js')).resourcesCommand],
  ['keys', async () => (await import('./commands/keys.js')).keysCommand],
  ['api-keys', async () => (await import('./commands/api-keys.js')).apiKeysCommand],
  ['backup', async () => (await import('./commands/backup.js')).backupCommand],
  ['login', async () => (await import('./commands/login.js')).loginCommand],
]);

const program = new Command('passmint')
  .description('Signs people in through any OAuth 2.0, OpenID Connect or SAML provider, and mints your own JWT.')
  // With a short flag, a key id that starts with "-V" would be taken for it.
  .version(VERSION, '--version')
  .option('--env-file <path>', 'read settings from this file instead of .env')
  .configureHelp({ showGlobalOptions: true })
  .configureOutput({
    // The value of a misspelt --name=value may be a secret.
    outputError: (text, write) => write(text.replace(/('-[^=']*)=.*'/s, "$1'").replace(/[^\n]+/g, printable)),
  })
  .showHelpAfterError('Add --help for usage.');

// A reader that has had enough, such as head, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => error.code === 'EPIPE' || reportFailure(error));

// Only the command that was asked for is loaded. Help and "did you mean" need them all.
const asked = COMMANDS.get(program.parseOptions(process.argv.slice(2)).operands[0] ?? '');
for (const load of asked ? [asked] : COMMANDS.values()) (await load())(program);

await program.parseAsync().catch(reportFailure);
