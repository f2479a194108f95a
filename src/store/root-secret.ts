import { linkSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describeError, fieldError } from '../base/errors.js';
import { randomSecret } from '../base/random.js';
import { readTextFile } from '../config/text-file.js';

export function readSecretFile(path: string): string | undefined {
  try {
    return readTextFile(path).trim();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw fieldError('invalid_config', { OAUTH2_SECRET: `${path} cannot be read: ${describeError(error)}.` });
  }
}

/** Linking a finished file into place means that a crash or a second process never sees half a secret. */
export function createSecretFile(path: string): void {
  const draft = `${path}.${process.pid}.tmp`;
  try {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    writeFileSync(draft, `${randomSecret()}\n`, { mode: 0o600, flush: true });
    try {
      linkSync(draft, path);
    } finally {
      rmSync(draft);
    }
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return;
    throw fieldError('invalid_config', {
      OAUTH2_SECRET: `is not set, and ${path} cannot be written: ${describeError(error)}. Set it, or make the folder writable.`,
    });
  }
}
