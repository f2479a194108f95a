import { describeError, PassmintError } from '../base/errors.js';
import { isObject } from '../base/json.js';

export type Hook<Input, Output> = (input: Input) => Output | undefined | Promise<Output | undefined>;

/** A hook that throws, hangs or returns something other than an object fails the request. */
export async function runHook<Input, Output>(name: string, hook: Hook<Input, Output>, input: Input, timeout: number) {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(`no result within ${timeout} ms`)), timeout);
  });
  try {
    const output = (await Promise.race([hook(structuredClone(input)), late])) ?? undefined;
    if (output === undefined) return undefined;
    const copy: unknown = JSON.parse(JSON.stringify(output) ?? 'null');
    // A returned Error has no fields of its own, and would read as "no objection".
    if (!isObject(copy) || output instanceof Error) throw new Error('it must return a plain object or nothing');
    return copy as Output;
  } catch (error) {
    throw new PassmintError('hook_failed', { detail: `The ${name} hook failed: ${describeError(error)}` });
  } finally {
    clearTimeout(timer);
  }
}
