// What `init` needs to know, from its flags or else by asking.

import { z } from 'zod';
import { joinList, readList } from '../base/lists.js';
import { SETTINGS } from '../config/settings.js';
import { callbackUrl, defineProvider, isOpenToAnyone, type ProviderContext } from '../providers/definition.js';
import { FIELDS, type FieldName, isSecretField } from '../providers/fields.js';
import { withReadableUsernames } from '../providers/new-provider.js';
import type { Preset } from '../providers/preset.js';
import { flagOf, parseFlags, readText } from './input.js';
import { columns, indent, tell } from './output.js';
import type { Ask, Questions } from './questions.js';
import { neededFields, requirePreset } from './show-preset.js';

type Typed = Record<string, string>;

export const DEFAULT_BASE_URL = `http://localhost:${SETTINGS.PORT.fallback}`;

export const readBaseUrl = (base_url: string): string =>
  parseFlags(z.object({ base_url: SETTINGS.OAUTH2_BASE_URL.schema }), { base_url }).base_url;

export const askBaseUrl = (ask: Ask): Promise<string> =>
  ask({ text: 'Public URL of Passmint', flag: '--preset or --issuer', fallback: DEFAULT_BASE_URL, read: readBaseUrl });

const isSaml = ({ protocol, metadata_url, metadata }: Typed) =>
  protocol ? FIELDS.protocol.schema.safeParse(protocol).data === 'saml' : Boolean(metadata_url || metadata);

export const namesUpstream = (fields: Typed): boolean =>
  Boolean(fields.preset || fields.issuer || fields.authorization_url || isSaml(fields));

function checked(name: FieldName, answer: string): Typed {
  parseFlags(z.object({ [name]: FIELDS[name].schema }), { [name]: answer });
  return { [name]: answer };
}

const PRESET_COLUMNS = 5;

/** In alphabetical order, down each column. */
function presetTable(presets: Map<string, Preset>): string[] {
  const names = [...presets.keys()].sort();
  const height = Math.ceil(names.length / PRESET_COLUMNS);
  const rows = Array.from({ length: height }, (_, row) => names.filter((_, index) => index % height === row));
  return indent(columns(rows));
}

/** A preset also goes by the provider's own name, such as "Hugging Face". */
function presetNamed(presets: Map<string, Preset>, answer: string): string {
  const typed = answer.toLowerCase();
  if (presets.has(typed)) return typed;
  const [name = typed] = [...presets].find(([, { defaults }]) => defaults({}).label?.toLowerCase() === typed) ?? [];
  requirePreset(presets, name);
  return name;
}

function askUpstream(ask: Ask, { presets }: ProviderContext): Promise<Typed> {
  tell('', 'Passmint has presets for these providers:', '', ...presetTable(presets), '');
  return ask({
    text: "Provider: a preset's name, an issuer URL, or saml",
    flag: '--preset or --issuer',
    read(answer) {
      if (!answer || /[.:/]/.test(answer)) return checked('issuer', answer);
      return answer.toLowerCase() === 'saml' ? { protocol: 'saml' } : { preset: presetNamed(presets, answer) };
    },
  });
}

/** The provider gives out a client id only once it has the callback URL. */
function explainRegistration(callback: string, { url, steps }: NonNullable<Preset['registration']> = { steps: [] }) {
  tell(`Register an app at the provider with this callback URL: ${callback}`);
  tell(...[...(url ? [`Open ${url}`] : []), ...steps].map((step, index) => `  ${index + 1}. ${step}`));
}

function askField(ask: Ask, name: FieldName): Promise<Typed> {
  const secret = isSecretField(name);
  const flag = flagOf(secret ? `${name}_file` : name);
  if (name === 'private_key') {
    const read = async (path: string) => ({ private_key: await readText(path, 'That file') });
    return ask({ text: 'Path of the private key', flag, read });
  }
  const words = name === 'site' ? "URL of the provider's server" : name.replaceAll('_', ' ');
  const text = words.replace(/^./, (letter) => letter.toUpperCase());
  return ask({ text, flag, secret, read: (answer) => checked(name, answer) });
}

async function askSamlProvider(ask: Ask, given: Typed, context: ProviderContext) {
  const question = {
    text: "URL or file of the identity provider's metadata",
    flag: '--metadata-url or --metadata-file',
    read: async (answer: string): Promise<Typed> =>
      !answer || answer.includes('://') ? checked('metadata_url', answer) : { metadata: await readText(answer) },
  };
  const source = given.metadata_url || given.metadata ? {} : await ask(question);
  const fields: Typed = withReadableUsernames({ protocol: 'saml', ...given, ...source }, undefined);
  return { fields, provider: await defineProvider('oauth2', fields, 'single', context) };
}

function rulesFrom(answer: string): Typed {
  if (answer.toLowerCase() === 'anyone') return {};
  const rules = new Map<FieldName, string[]>();
  for (const item of readList(answer, (word) => /^(group|tenant):/.test(word) || !/[\s;]/.test(word))) {
    const [, kind = /.@/.test(item) ? 'email' : 'domain', name = ''] =
      /^(?:(group|tenant):\s*)?(.*)$/s.exec(item) ?? [];
    // A bare word is more likely a slip, or a group, than a domain.
    if (kind === 'domain' && !name.includes('.'))
      throw new Error(`${name} is not a domain. For a group, write group:${name}.`);
    const field = `allowed_${kind}s` as FieldName;
    if (name) rules.set(field, [...(rules.get(field) ?? []), name]);
  }
  if (rules.size > 1 && (rules.has('allowed_groups') || rules.has('allowed_tenants'))) {
    throw new Error(
      'Name only one kind of rule here. If you mix groups or tenants with another kind, users have to match both.',
    );
  }
  if (rules.size === 0) throw new Error('Say who may sign in, or answer "anyone".');
  return Object.assign({}, ...[...rules].map(([field, names]) => checked(field, joinList(names))));
}

/** Completes the fields until they make a valid provider. */
export async function askProvider(ask: Ask, given: Typed, context: ProviderContext, allowAnyone: boolean) {
  const fields = { ...given };
  if (!namesUpstream(fields)) Object.assign(fields, await askUpstream(ask, context));
  if (isSaml(fields)) return askSamlProvider(ask, fields, context);
  const name = fields.preset?.toLowerCase();
  const preset = name ? requirePreset(context.presets, name) : undefined;
  const hasNoSecret = fields.private_key || fields.auth_method === 'none';
  const missing = neededFields(preset).filter(
    (field) => !(fields[field] || (field === 'client_secret' && hasNoSecret) || (field === 'issuer' && fields.site)),
  );
  if (missing.includes('client_id'))
    explainRegistration(fields.redirect_uri ?? callbackUrl(context.publicUrl), preset?.registration);
  for (const field of missing) Object.assign(fields, await askField(ask, field));
  Object.assign(fields, withReadableUsernames(fields, preset));

  const define = () => defineProvider(name ?? 'oauth2', fields, 'single', context);
  const provider = await define();
  if (allowAnyone || !isOpenToAnyone(provider)) return { fields, provider };
  const kinds = `email domains or addresses, group:<name>${preset?.tenant ? ', tenant:<id>' : ''}`;
  const rules = await ask({
    text: `Anyone can get an account at ${provider.label}. Who may sign in (${kinds}, or anyone)`,
    flag: '--allowed-domains, --allowed-emails, --allowed-groups or --allow-anyone',
    read: rulesFrom,
  });
  Object.assign(fields, rules);
  return { fields, provider: await define() };
}

const tokenSchema = z
  .object({
    audience: SETTINGS.JWT_AUDIENCE.schema,
    default_permissions: SETTINGS.OAUTH2_DEFAULT_USER_PERMISSIONS.schema,
  })
  .partial();

export type TokenAnswers = z.output<typeof tokenSchema>;

export const readTokenAnswers = (typed: Record<string, unknown>): TokenAnswers => parseFlags(tokenSchema, typed);

/** What goes into the tokens. */
export async function askAboutTokens({ askIfPresent }: Questions, given: TokenAnswers): Promise<TokenAnswers> {
  const ask = (name: keyof TokenAnswers, text: string, fallback: string) =>
    given[name]
      ? undefined
      : askIfPresent({ text, fallback, flag: flagOf(name), read: (answer) => readTokenAnswers({ [name]: answer }) });
  return {
    ...given,
    ...(await ask('audience', 'Audience, which your backends check as aud', SETTINGS.JWT_AUDIENCE.fallback)),
    ...(await ask(
      'default_permissions',
      'Default permissions of a new user, or none',
      SETTINGS.OAUTH2_DEFAULT_USER_PERMISSIONS.fallback,
    )),
  };
}
