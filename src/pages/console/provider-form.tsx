// A provider's form: what its preset needs comes first, and every other field is in a fold.
import type { Json } from '../../base/json.js';
import { callbackUrl, samlMetadataUrl } from '../../providers/definition.js';
import { FIELD_NAMES, FIELDS, type FieldName, fieldsSchema, isSecretField } from '../../providers/fields.js';
import { withReadableUsernames } from '../../providers/new-provider.js';
import type { Preset } from '../../providers/preset.js';
import { presetFields } from '../../providers/preset-fields.js';
import { fieldsOf } from '../../providers/protocol-fields.js';
import type { Registry } from '../../providers/registry.js';
import { usePage } from '../ui/context.js';
import { Hidden } from '../ui/form.js';
import { asText } from '../ui/parts.js';
import { TableFields, tableInput, typedForm } from '../ui/table-fields.js';

const FOLDS: Partial<Record<FieldName, string>> = {
  preset: 'Endpoints and scope',
  auth_method: 'Client authentication',
  attribute_map: 'Attribute mapping',
  label: 'Sign-in page',
  allowed_domains: 'Who may sign in',
  namespace: 'Groups, permissions and teams',
  trust_email: 'Accounts and linking',
  provider_logout: 'Logout and apps',
};

const SAML_FOLDS = { ...FOLDS, preset: 'Callback URL', auth_method: 'Keys, requests and scopes' };

/** These have no effect unless the preset names them. */
const PRESET_ONLY: FieldName[] = ['tenant', 'allowed_tenants', 'apple_team_id'];

const TEXT_AREAS = { private_key: { rows: 3 }, attribute_map: { rows: 3 }, group_permissions: { rows: 3 } };

export const providerInput = (typed: Record<string, string>): Json => tableInput(FIELDS, typed);

export const presetLabel = (name: string, preset: Preset): string => preset.defaults({}).label ?? name;

const SAML_FIELDS: FieldName[] = [
  'metadata_url',
  'label',
  'metadata',
  'name_id_format',
  'allowed_groups',
  'admin_group',
  'trust_email',
  'require_approval',
];

function mainFields(preset: Preset | undefined): FieldName[] {
  const required = preset ? (preset.requires ?? []) : (['issuer'] as const);
  const secret = preset?.clientSecret ? [] : (['client_secret'] as const);
  const own = preset ? (preset.fields ?? []) : (['allowed_groups', 'admin_group'] as const);
  return [
    ...new Set<FieldName>([
      'client_id',
      ...secret,
      ...required,
      'label',
      'allowed_domains',
      ...own,
      'require_approval',
    ]),
  ];
}

/** What holds for the fields that are left empty. */
function defaultsOf({ publicUrl }: Registry, id: string, preset: Preset | undefined, given: Json): Json {
  const { data: fields = {} } = fieldsSchema.safeParse(given);
  return {
    label: id,
    enabled: true,
    pkce: true,
    auth_method: 'auto',
    username_field: 'user_id',
    namespace: `${id}:`,
    redirect_uri: callbackUrl(publicUrl, id),
    entity_id: samlMetadataUrl(publicUrl, id),
    provider_logout: fields.logout_url !== undefined,
    ...(preset && presetFields(preset, fields).fields),
  };
}

interface Props {
  providers: Registry;
  id: string;
  /** The fields as they are stored. */
  given: Json;
  /** Leaves out the folds, unless one of their fields was refused or holds a secret. Their values are kept. */
  isShort?: boolean;
  isNew?: boolean;
}

export function ProviderFields({ providers, id, given, isShort, isNew }: Props) {
  const { typed = {}, error } = usePage().posted ?? {};
  const preset = providers.presets.get(typed.preset ?? asText(given.preset));
  const protocol = (typed.protocol ?? given.protocol) === 'saml' ? 'saml' : 'oauth2';
  const first = protocol === 'saml' ? SAML_FIELDS : mainFields(preset);
  const others = FIELD_NAMES.filter((name) => !first.includes(name));
  const isFolded = isShort && !others.some((name) => error?.fields?.[name] || (typed[name] && isSecretField(name)));
  const isSet = (name: FieldName) => typed[name] || given[name] !== undefined;
  const own = fieldsOf(protocol).filter((name) => !PRESET_ONLY.includes(name));
  // The protocol is chosen once. Any other field that is set can be seen and cleared.
  const omit = others.filter((name) => isFolded || name === 'protocol' || !(own.includes(name) || isSet(name)));
  const presets = [...providers.presets].map(([name, each]) => [name, presetLabel(name, each)] as const);
  return (
    <>
      <Hidden
        values={Object.fromEntries(omit.filter(isSet).map((name) => [name, typed[name] ?? typedForm(given[name])]))}
      />
      <TableFields
        table={FIELDS}
        values={given}
        defaults={{ ...defaultsOf(providers, id, preset, given), ...(isNew && withReadableUsernames({}, preset)) }}
        first={first}
        folds={protocol === 'saml' ? SAML_FOLDS : FOLDS}
        omit={omit}
        controls={{ ...TEXT_AREAS, preset: { options: [['', 'None'], ...presets] } }}
      />
    </>
  );
}
