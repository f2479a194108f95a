// Release 0.1.0, built from this repository's history.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { needs, ROOT } from '../support/machine.js';
import { launch } from '../support/processes.js';

const COMMIT = '04224fb54b78275df9ececf7454903268be058b4';
// From here it finds the packages that are installed for this build.
const FOLDER = join(ROOT, 'node_modules/.cache', `passmint-${COMMIT}`);

export const needsRelease = () =>
  needs(
    spawnSync('git', ['cat-file', '-e', `${COMMIT}^{commit}`], { cwd: ROOT }).status === 0,
    'the git history back to release 0.1.0. In a shallow clone, run "git fetch --unshallow"',
  );

function build() {
  mkdirSync(dirname(FOLDER), { recursive: true });
  const draft = mkdtempSync(`${FOLDER}-`);
  const archive = join(draft, 'release.tar');
  const files = ['src', 'assets', 'package.json', 'tsconfig.json'];
  execFileSync('git', ['archive', '--output', archive, COMMIT, ...files], { cwd: ROOT });
  execFileSync('tar', ['-xf', archive], { cwd: draft });
  execFileSync(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc'), '--noCheck'], { cwd: draft });
  renameSync(draft, FOLDER);
}

export function launchRelease(env) {
  if (!existsSync(FOLDER)) build();
  return launch(process.execPath, [join(FOLDER, 'dist/cli.js'), 'serve'], { env });
}
