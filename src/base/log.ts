import { type EventEmitter, once } from 'node:events';
import { createRequire } from 'node:module';
import { type DestinationStream, type Logger, pino, symbols } from 'pino';
import { describeError } from './errors.js';
import { SECOND } from './time.js';

export type { Logger };

const require = createRequire(import.meta.url);

/** JSON lines, or readable text on a terminal. */
export function createLog(level: string, stream: DestinationStream | undefined = terminal()): Logger {
  const serializers = {
    // The default serializers would record query strings, which hold codes, and causes, which hold tokens.
    req: (request: { method?: string; url?: string }) => ({ method: request.method, path: request.url?.split('?')[0] }),
    err: (error: unknown) => ({ message: describeError(error), stack: (error as Error | undefined)?.stack }),
  };
  return pino({ level, serializers }, stream);
}

/**
 * Logs a process's last line, and waits up to a second until all lines are written. pino would write them at exit,
 * but there it retries for ever if the reader has gone, as it does on Ctrl-C in a pipeline.
 */
export async function logLast(log: Logger, message: string): Promise<void> {
  log.info(message);
  if (process.stdout.isTTY || !log.isLevelEnabled('info')) return;
  const stream: EventEmitter = Reflect.get(log, symbols.streamSym);
  await once(stream, 'drain', { signal: AbortSignal.timeout(SECOND) }).catch(() => {});
}

function terminal(): DestinationStream | undefined {
  if (!process.stdout.isTTY) return undefined;
  const pretty: typeof import('pino-pretty') = require('pino-pretty');
  return pretty.build({ ignore: 'pid,hostname', singleLine: true, sync: true });
}
