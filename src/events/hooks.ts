import { pathToFileURL } from 'node:url';
import { describeError, PassmintError } from '../base/errors.js';
import { isObject, type Json } from '../base/json.js';
import { suggest } from '../base/values.js';
import type { Identity } from '../providers/mapping/identity.js';
import type { Preset } from '../providers/preset.js';
import type { AuditEvent } from '../store/audit.js';
import type { User } from '../store/users.js';

type Hook<Input, Output> = (input: Input) => Output | undefined | Promise<Output | undefined>;

export interface Resolution {
  /** Laid over the mapped identity. */
  identity?: Partial<Identity>;
  /** The id of the user that a new identity joins. */
  userId?: string;
  /** Refuses the login. The text goes to the log and the audit log. */
  refuse?: string;
}

/** Tokens of the shared key and of workloads have no `user`. `data` is what the session's login was given. */
interface TokenContext {
  claims: Json;
  user?: User;
  data?: string;
}

/** What `OAUTH2_HOOKS_MODULE` may export. Hooks get copies, so only what they return counts. */
export interface Hooks {
  resolveUser?: Hook<{ provider: string; profile: Json; identity: Identity; data?: string }, Resolution>;
  /** More claims for a token. They never replace one that Passmint sets. */
  claims?: Hook<TokenContext, Json>;
  /** More fields for a token answer. They never replace one that Passmint sets. */
  tokenResponse?: Hook<TokenContext, Json>;
  onEvent?: (event: AuditEvent) => unknown;
  presets?: Record<string, Preset>;
}

const FUNCTIONS = ['resolveUser', 'claims', 'tokenResponse', 'onEvent'] as const;

export async function loadHooks(path: string): Promise<Hooks> {
  const module = await import(pathToFileURL(path).href);
  const hooks = { ...module.default, ...module };
  const known = [...FUNCTIONS, 'presets'];
  // A misspelt resolveUser would let everyone in.
  const [stray] = Object.keys(hooks).filter((name) => !['default', 'module.exports', ...known].includes(name));
  if (stray) throw new Error(`it exports ${stray}, which is not a hook.${suggest(stray, known)}`);
  if (!known.some((name) => name in hooks)) throw new Error(`it exports none of ${known.join(', ')}.`);
  for (const name of FUNCTIONS) {
    if (name in hooks && typeof hooks[name] !== 'function') throw new Error(`its ${name} must be a function.`);
  }
  for (const [name, preset] of Object.entries<Preset>(hooks.presets ?? {})) {
    if (typeof preset?.defaults !== 'function') throw new Error(`its preset ${name} needs a function "defaults".`);
  }
  return hooks;
}

/** A hook that throws, hangs or returns something other than an object fails the request. */
export async function runHook<Input, Output>(name: string, hook: Hook<Input, Output>, input: Input, timeout: number) {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(`no answer within ${timeout} ms`)), timeout);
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
