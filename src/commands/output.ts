import { describeError, PassmintError } from '../errors.js';

export function reportFailure(error: unknown): void {
  for (const warning of (error as { warnings?: string[] }).warnings ?? []) console.error(`Warning: ${warning}`);
  const message = error instanceof PassmintError && error.fields ? error.message : describeError(error);
  console.error(message);
  process.exitCode = 1;
}
