// The folder of someone who follows the docs.
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect } from 'vitest';
import { keyPoolFlags } from '../support/key-pool.js';
import { ROOT, tempFolder } from '../support/machine.js';
import { CLI, launch } from '../support/processes.js';

const PACKAGES = ['fastify', 'jose', 'standardwebhooks'];

/**
 * An empty folder in which `passmint` and `npx passmint` run this build, and the samples' packages can be imported.
 * `ports` maps those that the docs name to free ones, which is the only change made to a sample.
 */
export function createProject({ ports = {}, env: shared } = {}) {
  const cwd = tempFolder();
  const bin = join(cwd, 'node_modules/.bin');
  mkdirSync(bin, { recursive: true });
  symlinkSync(ROOT, join(cwd, 'node_modules/passmint'));
  for (const name of PACKAGES) symlinkSync(join(ROOT, 'node_modules', name), join(cwd, 'node_modules', name));
  const passmint = [process.execPath, ...keyPoolFlags(), CLI].map((word) => `'${word}'`).join(' ');
  writeFileSync(join(bin, 'passmint'), `#!/bin/sh\nexec ${passmint} "$@"\n`, { mode: 0o755 });
  writeFileSync(join(bin, 'npx'), '#!/bin/sh\nexec "$@"\n', { mode: 0o755 });

  const localize = (text) => text.replace(/\b\d{4}\b/g, (port) => ports[port] ?? port);
  const PATH = [bin, process.env.PATH].join(delimiter);
  const start = (program, args, { env, input } = {}) =>
    launch(program, args, { cwd, input, env: { PATH, HOME: cwd, ...shared, ...env } });

  function save(name, text) {
    writeFileSync(join(cwd, name), localize(text));
    return join(cwd, name);
  }

  return {
    cwd,
    localize,
    save,
    start,
    startScript: (text, env) => start(process.execPath, [...keyPoolFlags(), save('sample.mjs', text)], { env }),
    /** A command that keeps running. It replaces the shell, so that it ends with the test. */
    startCommand: (command) => start('sh', ['-c', `exec ${localize(command)}`]),
    /** Runs commands that must succeed, and gives their output. */
    async shell(commands, options) {
      const { exited, output } = start('sh', ['-ec', localize(commands)], options);
      expect(await exited, `${commands}\n${output.stdout}${output.stderr}`).toBe(0);
      return output.stdout;
    },
  };
}
