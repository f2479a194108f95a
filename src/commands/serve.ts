import { setFlagsFromString } from 'node:v8';
import closeWithGrace from 'close-with-grace';
import type { Command } from 'commander';
import { SECOND } from '../base/time.js';
import { configOf } from './context.js';

const V8_FLAGS = [
  // On a large machine V8 lets the heap grow fourfold before it collects the tokens that have left the cache.
  '--heap-growing-percent=50',
  // The HTTP client's parser is WebAssembly. Optimizing it takes 10 MB, and more time than it would ever save.
  '--no-wasm-tier-up',
  '--no-wasm-dynamic-tiering',
];

export function serveCommand(program: Command): void {
  program
    .command('serve')
    .description('run the service')
    .action(async () => {
      const config = await configOf(program);
      const { startServer } = await import('../server/start.js');
      const { service, port, close } = await startServer(config).catch((error) => {
        // A warning often names the setting that made the start fail.
        throw Object.assign(error, { warnings: config.warnings });
      });
      const { log } = service;
      const { logLast } = await import('../base/log.js');
      for (const flag of V8_FLAGS) setFlagsFromString(flag);
      // A login in flight may still have to wait for its provider three times.
      closeWithGrace({ delay: 3 * config.outbound.timeout + 5 * SECOND, logger: false }, async ({ err, signal }) => {
        if (err) log.fatal({ err }, 'stopping after an error');
        else log.info({ signal }, 'stopping');
        await close();
        await logLast(log, 'stopped');
      });
      for (const warning of config.warnings) log.warn(warning);
      const { createSetupLink } = await import('../login/console-link.js');
      const link = await createSetupLink(service);
      if (link)
        log.warn(`Nothing is set up yet. Open ${link.url} to enter the console, once, until ${link.expires_at}.`);
      else if ((await service.providers.summaries()).length === 0)
        log.warn('No provider is set up. Run "passmint init" or "passmint console-link".');
      log.info({ host: config.host, port, login_url: `${config.publicUrl}/login` }, 'ready');
    });
}
