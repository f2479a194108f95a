import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { ROOT, tempFolder } from '../support/machine.js';
import { launch } from '../support/processes.js';

export const readProjectFile = (path) => readFileSync(join(ROOT, path), 'utf8');

/** Runs a program to its end, with an empty home folder. */
export async function runTool(program, args, { env, cwd } = {}) {
  const { exited, output } = launch(program, args, { cwd, env: { HOME: tempFolder(), ...env } });
  return { code: await exited, ...output };
}

/** The standard output of a run that must succeed. */
export async function outputOf(run) {
  const { code, stdout, stderr } = await run;
  expect(code, stdout + stderr).toBe(0);
  return stdout;
}

/** The link that a service with nothing set up has logged. */
export const setupLinkIn = (log) => /http[^\s"]+\/console\/enter\?ticket=[\w-]+/.exec(log)?.[0];
