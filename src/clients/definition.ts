// Clients, resources and sites are definitions: an id and a table of fields, set in the environment or at run time.

import type { z } from 'zod';
import type { Problems } from '../base/errors.js';
import type { Json } from '../base/json.js';
import * as value from '../base/values.js';
import type { Config } from '../config/load.js';
import type { DefinitionKindName } from '../store/tables.js';

export interface Field {
  /** It must accept its own output, which is what is stored and shown. */
  schema: z.ZodType;
  meaning: string;
  /** The default, as it would be typed. */
  fallback?: string;
  required?: true;
  /** Only its hash is kept. The environment may give it, also as a file. At run time Passmint makes it. */
  secret?: true;
  /** A URL that Passmint calls. Set at run time, it obeys `OAUTH2_ALLOW_PRIVATE_PROVIDERS`. */
  called?: true;
  /** Leaving it out lets more through, so a misspelt name for it stops the start. */
  restricts?: true;
}

export type FieldTable = Record<string, Field>;

export type FieldsOf<Table extends FieldTable> = {
  [Name in keyof Table as Table[Name] extends { secret: true } ? never : Name]:
    | z.output<Table[Name]['schema']>
    | (Table[Name] extends { fallback: string } | { required: true } ? never : undefined);
};

export interface HashedSecret {
  hash: string;
  /** Set once a newer secret has replaced it. */
  until?: number;
}

/** What every definition has beside its own fields. */
export interface Defined {
  id: string;
  label: string;
  enabled: boolean;
  source: 'environment' | 'store';
  /** Changes when the definition is added or turned off, so that turning it on again revives no token. */
  epoch: string;
  secrets: HashedSecret[];
  /** Why a stored definition that the present settings no longer allow is off. */
  problem?: string;
}

export type Definition<Table extends FieldTable> = FieldsOf<Table> & Defined;

export interface DefinitionKind<Item extends Defined> {
  name: DefinitionKindName;
  /** The setting that lists the environment's ids. */
  listSetting: string;
  /** A field's variable is `<prefix><ID>_<FIELD>`. */
  prefix: string;
  fields: FieldTable;
  /** What is wrong with the fields taken together, or with them and the settings. */
  check(item: Item, config: Config): Problems;
  /** What it names that does not exist. This is asked only when it is saved, as that may be removed later. */
  checkReferences?(item: Item): Problems;
  /** What keeps it from existing beside another of its kind. */
  clash?(item: Item, other: Item): Problems | undefined;
  /** Whether it needs the OpenID provider, with its routes and keys. */
  usesIssuer(item: Item): boolean;
  /** Whether it authenticates with a secret. */
  hasSecret?(fields: Json): boolean;
}

export const COMMON_FIELDS = {
  label: { schema: value.text(100), meaning: 'The name that pages show. Default: the id.' },
  enabled: {
    schema: value.flag,
    fallback: 'true',
    restricts: true,
    meaning: 'Turning it off refuses all access, but keeps its settings.',
  },
} as const satisfies FieldTable;

/** The fields that were given, in their own types. `null` counts as not given. */
export function parseFields(table: FieldTable, input: Json): { fields: Json; problems: Problems } {
  const fields: Json = {};
  const problems = new Map<string, string>();
  for (const [name, given] of Object.entries(input)) {
    const field = Object.hasOwn(table, name) ? table[name] : undefined;
    const result = given == null ? undefined : field?.schema.safeParse(given);
    if (!field) problems.set(name, `is not a known field.${value.suggest(name, Object.keys(table))}`);
    else if (result?.error) problems.set(name, result.error.issues[0]?.message ?? 'is not valid.');
    else if (result) fields[name] = result.data;
  }
  for (const [name, { required }] of Object.entries(table))
    if (required && input[name] == null) problems.set(name, 'is required.');
  return { fields, problems: Object.fromEntries(problems) };
}

/** Fills in the defaults of fields that have been parsed. */
export function define<Item extends Defined>(
  kind: DefinitionKind<Item>,
  fields: Json,
  known: Pick<Defined, 'id' | 'source' | 'epoch' | 'secrets'>,
): Item {
  const defaults = Object.entries(kind.fields).flatMap(([name, { schema, fallback }]) =>
    fallback === undefined ? [] : [[name, schema.parse(fallback)]],
  );
  return { label: known.id, ...Object.fromEntries(defaults), ...fields, ...known };
}

/** Everything that is wrong with a definition whose fields are each valid. */
export function problemsWith<Item extends Defined>(
  kind: DefinitionKind<Item>,
  item: Item,
  others: Item[],
  config: Config,
): Problems {
  const id = value.identifier.safeParse(item.id);
  const clashes = others.map((other) => (other.id === item.id ? undefined : kind.clash?.(item, other)));
  const badId = id.data === item.id ? {} : { id: id.error?.issues[0]?.message ?? 'must have no spaces.' };
  return Object.assign(kind.check(item, config), kind.checkReferences?.(item), ...clashes, badId);
}
