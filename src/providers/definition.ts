import { algorithmFor } from '../base/algorithms.js';
import { describeError, fieldError, type Problems } from '../base/errors.js';
import { type Json, without } from '../base/json.js';
import { problemsOf, suggest } from '../base/values.js';
import { parseKey } from '../config/key-formats.js';
import { isPlainHttp, issuerOf, overlayQuery } from '../outbound/urls.js';
import { TOKEN_ORIGINS } from '../tokens/claims.js';
import { ENDPOINTS, FIELD_NAMES, type Fields, fieldsSchema } from './fields.js';
import {
  type AttributeMap,
  internalName,
  isInternalField,
  STANDARD_MAP,
  toAttributeMap,
  unknownField,
} from './mapping/attribute-map.js';
import type { Preset, ResolvedProvider } from './preset.js';
import { presetFields, presetNameOf } from './preset-fields.js';
import { foreignFields } from './protocol-fields.js';

export interface ProviderContext {
  presets: Map<string, Preset>;
  publicUrl: string;
  dserver: boolean;
}

export interface Provider extends ResolvedProvider {
  id: string;
  source: 'single' | 'environment' | 'store';
  label: string;
  enabled: boolean;
  namespace: string;
  redirect_uri: string;
  username_field: string;
  /** The fields as the operator gave them. */
  given: Fields;
  quirks: Partial<Preset>;
  /** The map without the operator's part. */
  baseMap: AttributeMap;
  /**
   * Whom its user ids belong to: the issuer, else the authorization origin, or a SAML entity id.
   * A `metadata_url` stands in for the entity id, which `withUpstream` fetches.
   */
  upstream: string;
  /** Where a SAML identity provider finds Passmint's metadata. */
  ownMetadataUrl: string | undefined;
  /** The preset's own issuer, which also counts when only endpoints were pointed elsewhere. */
  realIssuer: string | undefined;
  /** The dserver plugin took an email with no verified flag as a name. */
  namesByUnflaggedEmail: boolean;
}

const NEEDS_TENANTS = 'works only with a preset that has tenants, such as the microsoft preset.';

/** Checks a provider's fields and lays them over its preset. It throws with every wrong field, and asks nobody. */
export async function defineProvider(
  id: string,
  input: Json,
  source: Provider['source'],
  context: ProviderContext,
): Promise<Provider> {
  const problems: Problems = {};
  const given = parseFields(input, problems);
  // The default is not stored, since a replica of release 0.1.0 refuses a provider with a field that it does not know.
  if (given.protocol === 'oauth2') delete given.protocol;
  Object.assign(problems, foreignFields(given));
  const saml = given.protocol === 'saml' ? await import('./saml/definition.js') : undefined;
  const presetName = saml ? undefined : presetNameOf(context.presets, id, given, source === 'single');
  const preset = presetName ? context.presets.get(presetName) : undefined;
  if (presetName && !preset) problems.preset = `is not a known preset.${suggest(presetName, context.presets.keys())}`;
  if (Object.values<string>(TOKEN_ORIGINS).includes(id))
    problems.id = `cannot be ${id}, which is reserved. Choose another.`;

  const own = preset && presetFields(preset, given);
  const defaults = fieldsSchema.safeParse(own?.fields ?? {});
  if (!defaults.success)
    problems.preset = `gives fields that are not valid: ${Object.keys(problemsOf(defaults.error)).join(', ')}.`;
  const fields = { ...defaults.data, ...given, preset: presetName };
  if (defaults.data?.authorize_params && given.authorize_params) {
    fields.authorize_params = overlayQuery(defaults.data.authorize_params, given.authorize_params).toString();
  }
  const baseMap = saml?.defaultMap(fields) ?? { ...STANDARD_MAP, ...toAttributeMap(defaults.data?.attribute_map) };
  const map = { ...baseMap, ...toAttributeMap(given.attribute_map) };
  const usernameField = internalName(fields.username_field ?? 'user_id');

  const found: Problems = {};
  // Userinfo is then skipped, but a preset's other calls are still relative to its own URL.
  if (fields.userinfo_url === 'none') fields.userinfo_url = defaults.data?.userinfo_url;
  resolveEndpoints(fields, found);
  if (!saml && !problems.preset && !problems.protocol) checkRequired(fields, preset, found);
  checkTransport(fields, found);
  // The dserver plugin passed over names that it did not know.
  if (!context.dserver) checkMapping(map, usernameField, found);
  const key = await readKey(fields, preset, found);
  const samlUpstream = await saml?.checkFields(fields, key, found);
  if (Object.keys({ ...found, ...problems }).length > 0)
    throw fieldError('invalid_provider', { ...found, ...problems });

  const namespace = fields.namespace ?? (source === 'single' ? 'none' : `${id}:`);
  const ownMetadataUrl = saml && samlMetadataUrl(context.publicUrl, id);
  return {
    ...fields,
    id,
    source,
    given,
    quirks: preset ?? {},
    key,
    map,
    baseMap,
    client_id: fields.client_id ?? '',
    label: fields.label ?? id,
    enabled: fields.enabled ?? true,
    namespace: namespace.toLowerCase() === 'none' ? '' : namespace,
    redirect_uri: fields.redirect_uri ?? callbackUrl(context.publicUrl, source === 'single' ? undefined : id),
    username_field: usernameField,
    provider_logout: fields.provider_logout ?? given.logout_url !== undefined,
    upstream:
      samlUpstream ?? (fields.issuer ? issuerOf(fields.issuer) : new URL(fields.authorization_url ?? '').origin),
    ownMetadataUrl,
    entity_id: fields.entity_id ?? ownMetadataUrl,
    realIssuer: own?.realIssuer,
    namesByUnflaggedEmail: context.dserver && !saml,
  };
}

export const callbackUrl = (publicUrl: string, id?: string): string => `${publicUrl}/callback${id ? `/${id}` : ''}`;

export const samlMetadataUrl = (publicUrl: string, id: string): string => `${publicUrl}/saml/${id}/metadata`;

/** Whether the whole world can sign in. */
export function isOpenToAnyone(provider: Provider): boolean {
  const rules = [provider.allowed_domains, provider.allowed_emails, provider.allowed_groups, provider.allowed_tenants];
  const limited =
    rules.some((rule) => rule?.length) || provider.connect_only || provider.require_approval || !provider.enabled;
  return !limited && (provider.quirks.isPublic?.(provider) ?? false);
}

/** Keeps the valid fields, so that the checks across fields can still run. */
function parseFields(input: Json, problems: Problems): Fields {
  const present = Object.fromEntries(
    Object.entries(input).filter(([, value]) => value != null && !(typeof value === 'string' && value.trim() === '')),
  );
  const { data, error } = fieldsSchema.safeParse(present);
  if (data) return data;
  const wrong = problemsOf(error, FIELD_NAMES);
  Object.assign(problems, wrong);
  return fieldsSchema.safeParse(without(present, Object.keys(wrong))).data ?? {};
}

function resolveEndpoints(fields: Fields, problems: Problems): void {
  for (const name of ENDPOINTS) {
    const url = fields[name];
    if (!url || /^https?:/i.test(url)) continue;
    if (fields.site) fields[name] = `${fields.site.replace(/\/+$/, '')}/${url.replace(/^\//, '')}`;
    else problems[name] = 'must be a full URL, since site is not set.';
  }
}

function checkRequired(fields: Fields, preset: Preset | undefined, problems: Problems): void {
  if (!fields.client_id) problems.client_id = "is required. Take it from the provider's app registration.";
  // A secret that the operator signed replaces all that the preset would sign one with.
  for (const name of preset?.clientSecret && fields.client_secret ? [] : (preset?.requires ?? [])) {
    if (!fields[name]) problems[name] = `is required by the ${fields.preset} preset.`;
  }
  if (!fields.issuer && !problems.issuer && !problems.site) {
    if (!fields.authorization_url && !fields.token_url) {
      problems.issuer = 'is required, unless you name a preset or give the authorization and token URLs.';
    } else if (!fields.authorization_url) problems.authorization_url = 'is required when there is no issuer.';
    else if (!fields.token_url) problems.token_url = 'is required when there is no issuer.';
  }

  const method = fields.auth_method ?? 'auto';
  const hasSecret = fields.client_secret || preset?.clientSecret || (method === 'auto' && fields.private_key);
  if (method === 'private_key_jwt' && !fields.private_key) problems.private_key = 'is required for private_key_jwt.';
  if (method === 'none' && fields.pkce === false) problems.pkce = 'must stay on for a client with no secret.';
  if (method !== 'none' && method !== 'private_key_jwt' && !hasSecret) {
    problems.client_secret = 'is required. For a public client, set the auth method to none.';
  }
  if (fields.tenant && !preset) problems.tenant = NEEDS_TENANTS;
  if (fields.allowed_tenants?.length && !preset?.tenant) problems.allowed_tenants = NEEDS_TENANTS;
}

function checkTransport(fields: Fields, problems: Problems): void {
  if (fields.allow_http) return;
  const name = (['site', 'issuer', 'internal_url', ...ENDPOINTS] as const).find((url) =>
    isPlainHttp(fields[url] ?? ''),
  );
  if (name) problems[name] ??= 'is plain HTTP. Use https, or turn on allow_http for this provider.';
}

function checkMapping(map: AttributeMap, usernameField: string, problems: Problems): void {
  const stray = Object.keys(map).find((name) => !isInternalField(name) && name !== usernameField);
  if (stray) problems.attribute_map = unknownField(stray);
  if (!Object.hasOwn(map, usernameField)) {
    problems.username_field = `is not a field that the attribute map fills.${suggest(usernameField, Object.keys(map))}`;
  }
}

async function readKey({ private_key }: Fields, preset: Preset | undefined, problems: Problems) {
  if (!private_key) return undefined;
  const key = await parseKey(private_key, 'private').catch((error) => {
    problems.private_key = describeError(error);
    return undefined;
  });
  if (key && !algorithmFor(key))
    problems.private_key = 'must be an RSA key of 2048 bits or more, an EC key or an Ed25519 key.';
  else if (key && preset?.keyAlgorithm && algorithmFor(key) !== preset.keyAlgorithm)
    problems.private_key = `must be a key for ${preset.keyAlgorithm}. Use the file that the provider issued.`;
  return key;
}
