import { SITE, unknownResources } from '../access/sites/site.js';
import { describeError, fieldError } from '../base/errors.js';
import { CLIENT } from '../clients/client.js';
import { readDefinitions } from '../clients/from-environment.js';
import { RESOURCE } from '../clients/resource.js';
import { checkCombinations, warnOfUnknownNames } from '../config/combinations.js';
import { type Environment, readEnvironment, type Source } from '../config/environment.js';
import { readConfig } from '../config/load.js';
import { findFile } from '../config/text-file.js';
import { readMessageFiles } from '../pages/messages/files.js';
import { readProviders } from '../providers/from-environment.js';
import { PRESETS } from '../providers/presets/index.js';
import { type Hooks, loadHooks } from './hooks.js';

export type Setup = Awaited<ReturnType<typeof loadConfig>>;

/** Reads the settings, with the hooks and providers that they name, and reports all mistakes together. */
export async function loadConfig(source: Source = {}) {
  const env = readEnvironment(source);
  const { config, settings } = await readConfig(env, source.keyFiles);
  const hooks = await readHooks(env, settings.OAUTH2_HOOKS_MODULE);
  const presets = presetsWith(hooks);
  const providers = await readProviders(env, settings, { ...config, presets });
  const definitions = {
    clients: readDefinitions(env, CLIENT, settings.OIDC_CLIENTS, config),
    resources: readDefinitions(env, RESOURCE, settings.OIDC_RESOURCES, config),
    sites: readDefinitions(env, SITE, settings.OAUTH2_SITES, config),
  };
  // Only a warning, since the resource may be in the store.
  for (const site of definitions.sites) {
    const { rules } = unknownResources(site, (id) => definitions.resources.find((resource) => resource.id === id));
    if (rules) env.warnings.push(`Unless the database has that resource, the site ${site.id} ${rules}`);
  }
  const messages = readMessageFiles(env, settings.OAUTH2_MESSAGES_DIR);
  checkCombinations(env, settings, new URL(config.baseUrl));
  warnOfUnknownNames(env);
  if (Object.keys(env.problems).length === 0)
    return Object.freeze({ ...config, hooks, presets, providers, definitions, messages });
  // A misspelt name is often why a required one is missing.
  throw Object.assign(fieldError('invalid_config', env.problems), { warnings: env.warnings });
}

/** Only the presets, which are looked up while the settings are still being written. */
export async function loadPresets(source: Source) {
  const env = readEnvironment(source);
  return presetsWith(await readHooks(env, env.text('OAUTH2_HOOKS_MODULE')));
}

const presetsWith = (hooks: Hooks) => new Map([...PRESETS, ...Object.entries(hooks.presets ?? {})]);

async function readHooks(env: Environment, path: string | undefined): Promise<Hooks> {
  try {
    return path ? await loadHooks(findFile(env.cwd, path)) : {};
  } catch (error) {
    env.problems.OAUTH2_HOOKS_MODULE = `cannot be loaded: ${describeError(error)}`;
    return {};
  }
}
