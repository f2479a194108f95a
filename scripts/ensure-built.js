// Installs and builds whatever is missing or out of date, so that npm's scripts work straight after a clone.
import { execSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
// Standard output is left to the command that follows.
const run = (command) => execSync(command, { stdio: ['ignore', 2, 2] });

if (
  !modified('node_modules/typescript') ||
  modified('node_modules/.package-lock.json') < modified('package-lock.json')
) {
  console.error('Installing dependencies. Where SQLite has no prebuilt binary, compiling it takes about two minutes.');
  run('npm ci --include=dev --loglevel=error');
}

const sources = readdirSync('src', { recursive: true }).map((name) => join('src', name));
if (Math.max(...sources.map(modified)) > modified('dist/cli.js')) run('npm run --silent build');
