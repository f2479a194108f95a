import { expect } from 'vitest';
import { runPassmint } from '../support/processes.js';

/** Commands with the same settings and folder. Each takes its arguments as a list, or as text split at spaces. */
export function commandsFor(env, cwd) {
  const run = (args, input) => runPassmint(typeof args === 'string' ? args.split(' ') : args, { env, cwd, input });
  async function expectExit(code, args, input) {
    const result = await run(args, input);
    expect(result).toMatchObject({ code });
    return result;
  }
  return {
    run,
    /** Gives standard output. */
    ok: async (args, input) => (await expectExit(0, args, input)).stdout,
    json: async (args, input) => JSON.parse((await expectExit(0, `${args} --json`, input)).stdout),
    /** Gives standard error. */
    fails: async (args, input) => (await expectExit(1, args, input)).stderr,
  };
}
