import { randomBytes } from 'node:crypto';
import { closeSync, existsSync, fsyncSync, linkSync, openSync, renameSync, rmSync } from 'node:fs';

/**
 * Makes a file that only its owner can read. `fill` writes to an empty draft, which gets the name once it is complete
 * and on disk, so neither a failure nor a second process meets half a file. Without `replace`, an existing file is EEXIST.
 */
export function writeWholeFile(path: string, fill: (draft: string) => void, { replace = false } = {}): void {
  const draft = `${path}.${randomBytes(4).toString('hex')}.tmp`;
  const descriptor = openSync(draft, 'wx', 0o600);
  try {
    fill(draft);
    fsyncSync(descriptor);
    if (replace) renameSync(draft, path);
    else nameOnce(draft, path);
  } finally {
    closeSync(descriptor);
    rmSync(draft, { force: true });
  }
}

function nameOnce(draft: string, path: string): void {
  try {
    linkSync(draft, path);
  } catch (error) {
    if (existsSync(path)) throw error;
    // Some file systems, such as network shares, have no hard links.
    renameSync(draft, path);
  }
}
