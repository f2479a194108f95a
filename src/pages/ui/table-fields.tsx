// The controls of a form, generated from a table of zod fields, so that a new field shows up by itself.

import { z } from 'zod';
import type { Json } from '../../base/json.js';
import { joinList } from '../../base/lists.js';
import type { FieldSpec } from '../../base/values.js';
import { usePage } from './context.js';
import { Choice, Field, type FieldProps } from './form.js';
import { asText, Fold, labelOf } from './parts.js';

type FieldTable = Record<string, FieldSpec>;

/** A field's value as one would type it. */
export const typedForm = (value: unknown): string =>
  !Array.isArray(value)
    ? asText(value)
    : value.every((item) => typeof item === 'string')
      ? joinList(value)
      : `[\n${value.map((item) => `  ${JSON.stringify(item)}`).join(',\n')}\n]`;

/** What a sent form asks to be saved. Empty fields are left out, and a secret that is to be removed is `null`. */
export function tableInput(table: FieldTable, typed: Record<string, string>): Json {
  const entries = Object.keys(table).flatMap((name): [string, unknown][] => {
    if (typed[name]?.trim()) return [[name, typed[name]]];
    return typed[`remove_${name}`] ? [[name, null]] : [];
  });
  return Object.fromEntries(entries);
}

const isFlag = (schema: z.ZodType) => schema.safeParse('yes').data === true;

/** The words that a schema accepts, if they are a closed list. */
function wordsOf(schema: unknown): string[] | undefined {
  if (schema instanceof z.ZodEnum) return schema.options.map(String);
  if (schema instanceof z.ZodPipe) return wordsOf(schema.out);
  return schema instanceof z.ZodOptional || schema instanceof z.ZodDefault ? wordsOf(schema.unwrap()) : undefined;
}

function controlOf(schema: z.ZodType, fallback: unknown = schema.safeParse(undefined).data): Partial<FieldProps> {
  const unset = (shown: string) => ['', shown ? `Default (${shown})` : 'Not set'] as const;
  if (isFlag(schema)) return { options: [unset(fallback ? 'Yes' : 'No'), ['true', 'Yes'], ['false', 'No']] };
  const words = wordsOf(schema);
  if (words) return { options: [unset(typedForm(fallback)), ...words.map((word) => [word, word] as const)] };
  return { placeholder: typedForm(fallback) || undefined };
}

export interface TableFieldsProps {
  table: FieldTable;
  /** The fields as they are stored. Of a secret, only whether it is set is used. */
  values?: Json;
  /** What holds for a field that is left empty. Without one, the schema's own default is shown, and No for a flag. */
  defaults?: Json;
  /** Shown openly, in this order. Default: the fields before the first fold. */
  first?: string[];
  /** Titles of the folds that hold all other fields, by the field of the table with which each begins. */
  folds?: Record<string, string>;
  omit?: string[];
  /** Overrides what the schema gives, such as `rows` for a text area or `options` for a list. */
  controls?: Record<string, Partial<FieldProps>>;
}

function splitIntoFolds(names: string[], titles: Record<string, string>) {
  const groups: { title?: string; names: string[] }[] = [{ names: [] }];
  for (const name of names) {
    if (titles[name]) groups.push({ title: titles[name], names: [] });
    groups.at(-1)?.names.push(name);
  }
  return groups;
}

/** Put it inside a `Form`, and read what is sent with `tableInput`. */
export function TableFields(props: TableFieldsProps) {
  const { table, values = {}, defaults = {}, folds = {}, omit = [], controls = {} } = props;
  const { typed = {}, error } = usePage().posted ?? {};
  const groups = splitIntoFolds(Object.keys(table), folds);
  const first = (props.first ?? groups[0]?.names ?? []).filter((name) => !omit.includes(name));

  function field(name: string) {
    const { schema, meaning, secret, multiline } = table[name] as FieldTable[string];
    const shared = {
      name,
      hint: meaning,
      rows: multiline ? 3 : undefined,
      ...controlOf(schema, defaults[name]),
      ...controls[name],
    };
    if (!secret) return <Field key={name} value={typedForm(values[name])} {...shared} />;
    return (
      <div key={name} class={shared.rows ? 'field full' : 'field'}>
        <Field {...shared} type="password" placeholder={values[name] ? 'Stored. Type to replace it.' : undefined} />
        {Boolean(values[name]) && (
          <Choice type="checkbox" name={`remove_${name}`}>
            Remove the stored {labelOf(name).toLowerCase()}
          </Choice>
        )}
      </div>
    );
  }

  return (
    <>
      <div class="fields">{first.map(field)}</div>
      {groups.map(({ title = 'More settings', names }) => {
        const rest = names.filter((name) => !first.includes(name) && !omit.includes(name));
        const set = rest.filter((name) => typed[name] ?? values[name] !== undefined).length;
        return (
          rest.length > 0 && (
            <Fold
              key={title}
              title={set ? `${title} (${set} set)` : title}
              open={rest.some((name) => error?.fields?.[name])}
            >
              <div class="fields">{rest.map(field)}</div>
            </Fold>
          )
        );
      })}
    </>
  );
}
