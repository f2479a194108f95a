// A provider's form is made from FIELDS, so a new field shows up here by itself.

import type { Json } from '../../base/json.js';
import { joinList } from '../../base/values.js';
import { AUTH_METHODS, FIELD_NAMES, FIELDS, type FieldName, isSecretField } from '../../providers/fields.js';
import type { Preset } from '../../providers/preset.js';
import { usePage } from '../ui/context.js';
import { Choice, Field, type FieldProps } from '../ui/form.js';
import { asText, Fold, labelOf } from '../ui/parts.js';

/** The field of FIELDS with which each fold begins. */
const FOLD_STARTS: Partial<Record<FieldName, string>> = {
  preset: 'Endpoints and scope',
  auth_method: 'Client authentication',
  attribute_map: 'Attribute mapping',
  label: 'Sign-in page',
  allowed_domains: 'Who may sign in',
  namespace: 'Groups, permissions and teams',
  trust_email: 'Accounts and linking',
  provider_logout: 'Logout and apps',
};

const FOLDS: { title: string; names: FieldName[] }[] = [];
for (const name of FIELD_NAMES) {
  const title = FOLD_STARTS[name];
  if (title || FOLDS.length === 0) FOLDS.push({ title: title ?? 'More', names: [] });
  FOLDS.at(-1)?.names.push(name);
}

const isFlag = (name: FieldName) => FIELDS[name].schema.safeParse('yes').data === true;

/** A field's value as one would type it. */
export const typedForm = (value: unknown): string => (Array.isArray(value) ? joinList(value) : asText(value));

export const presetOptions = (presets: Map<string, Preset>) =>
  [...presets].map(([name, preset]) => [name, preset.defaults({}).label ?? name] as const);

/** What a sent form asks to be saved. A secret that is left empty stays as it is stored. */
export function providerInput(typed: Record<string, string>): Json {
  const entries = FIELD_NAMES.flatMap((name): [string, unknown][] => {
    if (typed[name]?.trim()) return [[name, typed[name]]];
    return typed[`remove_${name}`] ? [[name, null]] : [];
  });
  return Object.fromEntries(entries);
}

interface Props {
  presets: Map<string, Preset>;
  /** The fields as they are stored. Of the secrets, only whether they are set is used. */
  given: Json;
}

function controlOf(name: FieldName, { presets }: Props, fallback: unknown): Partial<FieldProps> {
  const word = typeof fallback === 'boolean' ? (fallback ? 'Yes' : 'No') : typedForm(fallback);
  const unset = ['', word ? `Default (${word})` : 'Default'] as const;
  if (name === 'preset') return { options: [['', 'None'], ...presetOptions(presets)] };
  if (name === 'auth_method') return { options: [unset, ...AUTH_METHODS.map((method) => [method, method] as const)] };
  if (isFlag(name)) return { options: [unset, ['true', 'Yes'], ['false', 'No']] };
  const isLong = name === 'private_key' || name === 'attribute_map' || name === 'group_permissions';
  return { rows: isLong ? 3 : undefined, placeholder: word || undefined };
}

export function ProviderFields(props: Props) {
  const { presets, given } = props;
  const { typed = {}, error } = usePage().posted ?? {};
  const preset = presets.get(typed.preset ?? asText(given.preset));
  const defaults = preset?.defaults({}) ?? {};
  const required = preset ? (preset.requires ?? []) : (['issuer'] as const);
  const secret = preset?.clientSecret ? [] : (['client_secret'] as const);
  const essentials = new Set<FieldName>(['preset', 'label', 'client_id', ...secret, ...required, 'allowed_domains']);

  function field(name: FieldName) {
    const shared = { name, hint: FIELDS[name].meaning, ...controlOf(name, props, defaults[name]) };
    if (!isSecretField(name)) return <Field key={name} {...shared} value={typedForm(given[name])} />;
    return (
      <div key={name} class={shared.rows ? 'field full' : 'field'}>
        <Field {...shared} type="password" placeholder={given[name] ? 'Stored. Type to replace it.' : undefined} />
        {Boolean(given[name]) && (
          <Choice type="checkbox" name={`remove_${name}`}>
            Remove the stored {labelOf(name).toLowerCase()}
          </Choice>
        )}
      </div>
    );
  }

  return (
    <>
      <div class="fields">{[...essentials].map(field)}</div>
      {FOLDS.map(({ title, names }) => {
        const rest = names.filter((name) => !essentials.has(name));
        const set = rest.filter((name) => typed[name] ?? given[name] !== undefined).length;
        return (
          <Fold
            key={title}
            title={set ? `${title} (${set} set)` : title}
            open={rest.some((name) => error?.fields?.[name])}
          >
            <div class="fields">{rest.map(field)}</div>
          </Fold>
        );
      })}
    </>
  );
}
