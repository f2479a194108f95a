import { createRequire } from 'node:module';
import { type DestinationStream, type Logger, pino } from 'pino';
import { describeError } from './errors.js';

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

function terminal(): DestinationStream | undefined {
  if (!process.stdout.isTTY) return undefined;
  const pretty: typeof import('pino-pretty') = require('pino-pretty');
  return pretty.build({ ignore: 'pid,hostname', singleLine: true, sync: true });
}
