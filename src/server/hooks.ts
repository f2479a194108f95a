import { pathToFileURL } from 'node:url';
import type { AccountHooks } from '../accounts/context.js';
import { suggest } from '../base/values.js';
import type { ClientHooks } from '../clients/issuer.js';
import type { EventHooks } from '../core.js';
import type { Preset } from '../providers/preset.js';
import type { TokenHooks } from '../tokens/context.js';

/** What `OAUTH2_HOOKS_MODULE` may export. Hooks get copies, so only what they return counts. */
export interface Hooks extends AccountHooks, TokenHooks, ClientHooks, EventHooks {
  presets?: Record<string, Preset>;
}

const FUNCTIONS = ['resolveUser', 'claims', 'tokenResponse', 'clientClaims', 'onEvent'] as const;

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
