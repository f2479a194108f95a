// What a command works on: the same settings and store as the service, which may be running meanwhile.
import type { Command } from 'commander';
import type { Source } from '../config/environment.js';
import { loadConfig, type Setup } from '../server/load-config.js';
import type { Service } from '../service.js';

/** Who the audit log says made a change. */
export const ACTOR = { id: 'cli' };

export const sourceOf = (command: Command): Source => ({ envFile: command.optsWithGlobals().envFile });

export const configOf = (command: Command): Promise<Setup> => loadConfig(sourceOf(command));

type Work = (service: Service) => unknown;

async function run(config: Setup, work: Work): Promise<void> {
  const [{ openService }, { createLog }] = await Promise.all([
    import('../server/open-service.js'),
    import('../base/log.js'),
  ]);
  const service = await openService(config, { log: createLog('warn', process.stderr) });
  try {
    await work(service);
  } finally {
    await service.close();
  }
}

/** Makes the store if there is none, so that it can be filled before the first start. */
export const withService = async (command: Command, work: Work): Promise<void> => run(await configOf(command), work);

/** Makes no store and no secret file: where there is none, an empty one in memory stands in. */
export async function withExistingService(command: Command, work: Work): Promise<void> {
  const config = await configOf(command);
  const { storeExists } = await import('../store/exists.js');
  if (await storeExists(config.database)) return run(config, work);
  return run({ ...config, database: { kind: 'sqlite', path: ':memory:' }, secret: 'nothing is kept' }, work);
}
