import { PassmintError } from '../base/errors.js';
import { type Environment, idInName } from '../config/environment.js';
import type { Settings } from '../config/settings.js';
import { warningsAbout } from '../config/suspicious-values.js';
import { defineProvider, isOpenToAnyone, type Provider, type ProviderContext } from './definition.js';
import { FIELD_NAMES, FIELDS, isFileField } from './fields.js';
import { ineffectiveFields } from './ineffective-fields.js';
import { splitPairs } from './mapping/attribute-map.js';

const PLUGIN_MAP = 'sub:user_id,email:email,name:display_name,given_name:given_name,family_name:surname';

/** What the variables of a provider in `OAUTH2_PROVIDERS` start with. */
const envPrefix = (id: string): string => `OAUTH2_PROVIDER_${idInName(id)}_`;

/** The single provider, if there is one, and then those in `OAUTH2_PROVIDERS`. */
export async function readProviders(
  env: Environment,
  settings: Settings,
  context: ProviderContext,
): Promise<Provider[]> {
  const ids = settings.OAUTH2_PROVIDERS ?? [];
  const providers: Provider[] = [];

  async function add(id: string, prefix: string, input: Record<string, string>) {
    try {
      const provider = await defineProvider(id, input, prefix === 'OAUTH2_' ? 'single' : 'environment', context);
      providers.push(provider);
      env.warnings.push(
        ...ineffectiveFields(provider).map(([field, problem]) => `${prefix}${field.toUpperCase()} ${problem}`),
      );
      if (!isOpenToAnyone(provider) || !settings.OAUTH2_AUTO_PROVISION_USERS) return;
      env.warnings.push(
        `Anyone with an account at ${provider.label} can sign in. To limit that, set ${prefix}ALLOWED_DOMAINS, _EMAILS or _GROUPS.`,
      );
    } catch (error) {
      if (!(error instanceof PassmintError)) throw error;
      for (const [field, problem] of Object.entries(error.fields ?? {})) {
        const idSetting = prefix === 'OAUTH2_' ? 'OAUTH2_PROVIDER_NAME' : 'OAUTH2_PROVIDERS';
        const name = field === 'id' ? idSetting : prefix + field.toUpperCase();
        if (!(`${name}_FILE` in env.problems)) env.problems[name] ??= problem;
      }
    }
  }

  const single = readFields(env, 'OAUTH2_');
  const name = settings.OAUTH2_PROVIDER_NAME;
  const strays = [
    ...Object.keys(single).map((field) => `OAUTH2_${field.toUpperCase()}`),
    ...(name ? ['OAUTH2_PROVIDER_NAME'] : []),
  ];
  const namesUpstream = single.preset || single.issuer || single.authorization_url;
  const singleId = name ?? single.preset?.toLowerCase() ?? 'oauth2';
  const isComplete =
    single.metadata_url || single.metadata || (single.client_id && (namesUpstream || context.presets.has(singleId)));
  if (ids.length > 0 && !isComplete) {
    for (const stray of strays) {
      const moved = stray.replace('OAUTH2_', envPrefix(ids[0] ?? ''));
      const fix = stray === 'OAUTH2_PROVIDER_NAME' ? 'Remove it.' : `Set it for a provider, such as ${moved}.`;
      env.problems[stray] = `has no effect with OAUTH2_PROVIDERS, as there is no single provider. ${fix}`;
    }
  } else if (strays.length > 0) {
    await add(singleId, 'OAUTH2_', context.dserver ? namedAsByPlugin(single) : single);
    if (ids.includes(singleId))
      env.problems.OAUTH2_PROVIDERS = `repeats ${singleId}, the single provider's id. Rename one.`;
  }

  if (new Set(ids.map(envPrefix)).size < ids.length)
    env.problems.OAUTH2_PROVIDERS = 'names a provider twice. Keep one.';
  for (const id of ids) await add(id, envPrefix(id), readFields(env, envPrefix(id)));
  refuseUnlisted(env);
  return providers;
}

/**
 * The dserver plugin's attribute map replaced the standard one, and a username field that it did not fill gave way
 * to the next that it did. Backends know people by the names that came of this.
 */
function namedAsByPlugin(fields: Record<string, string>): Record<string, string> {
  const { attribute_map = PLUGIN_MAP, username_field = 'user_id' } = fields;
  const filled = splitPairs(attribute_map)?.map(([, internal]) => internal);
  const isPluginStyle = fields.authorization_url && !fields.preset && !fields.issuer && !attribute_map.startsWith('{');
  if (!isPluginStyle || !filled) return fields;
  const source = [username_field, 'user_id', 'email', 'username'].find((name) => filled.includes(name));
  return { ...fields, username_field: source ?? 'user_id' };
}

function readFields(env: Environment, prefix: string): Record<string, string> {
  return Object.fromEntries(
    FIELD_NAMES.flatMap((field) => {
      const name = prefix + field.toUpperCase();
      const text = env.text(name, isFileField(field));
      if (text === undefined) return [];
      env.warnings.push(...warningsAbout(name, text, FIELDS[field].schema.safeParse(text).data));
      return [[field, text]];
    }),
  );
}

function refuseUnlisted({ names, known, problems }: Environment): void {
  const pattern = /^OAUTH2_PROVIDER_(\w+)_(?:CLIENT_ID|PROTOCOL)$/;
  for (const name of names) {
    const id = !known.has(name) && pattern.exec(name)?.[1]?.toLowerCase();
    if (id)
      problems[name] = `has no effect, as ${id} is not in OAUTH2_PROVIDERS. Add it there, or remove its settings.`;
  }
}
