import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describeError, fieldError } from '../base/errors.js';
import { randomSecret } from '../base/random.js';
import { readTextFile } from '../config/text-file.js';
import { writeWholeFile } from '../config/whole-file.js';

export function readSecretFile(path: string): string | undefined {
  try {
    return readTextFile(path).trim();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw fieldError('invalid_config', { OAUTH2_SECRET: `${path} cannot be read: ${describeError(error)}.` });
  }
}

/** Of several processes that start together, the first one's secret stands. */
export function createSecretFile(path: string): void {
  try {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    writeWholeFile(path, (draft) => writeFileSync(draft, `${randomSecret()}\n`));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return;
    throw fieldError('invalid_config', {
      OAUTH2_SECRET: `is not set, and ${path} cannot be written: ${describeError(error)}. Set it, or make the folder writable.`,
    });
  }
}
