import { closest } from 'fastest-levenshtein';
import type { Json } from '../base/json.js';
import { digest } from '../base/random.js';
import { type Environment, idInName } from '../config/environment.js';
import type { Config } from '../config/load.js';
import { warningsAbout } from '../config/suspicious-values.js';
import { type Defined, type DefinitionKind, define, parseFields, problemsWith } from './definition.js';

type AnyKind = Omit<DefinitionKind<Defined>, 'check' | 'clash' | 'usesIssuer'>;

const prefixOf = (kind: AnyKind, id: string) => `${kind.prefix}${idInName(id)}_`;

/** The definitions with these ids. Their mistakes join the environment's other problems. */
export function readDefinitions<Item extends Defined>(
  env: Environment,
  kind: DefinitionKind<Item>,
  ids: string[] = [],
  config: Config,
): Item[] {
  const items: Item[] = [];
  if (new Set(ids.map((id) => prefixOf(kind, id))).size < ids.length)
    env.problems[kind.listSetting] = `names a ${kind.name} twice. Keep one.`;

  for (const id of ids) {
    const prefix = prefixOf(kind, id);
    const input: Json = {};
    for (const [field, { secret }] of Object.entries(kind.fields))
      input[field] = env.text(prefix + field.toUpperCase(), secret);
    const { fields, problems } = parseFields(kind.fields, input);
    for (const [field, value] of Object.entries(fields))
      env.warnings.push(...warningsAbout(prefix + field.toUpperCase(), String(input[field]), value));
    if (Object.keys(problems).length === 0) {
      const { secret, ...shown } = fields;
      const secrets = typeof secret === 'string' ? [{ hash: digest(secret) }] : [];
      const item = define(kind, shown, { id, source: 'environment', epoch: 'environment', secrets });
      Object.assign(problems, problemsWith(kind, item, items, config));
      items.push(item);
    }
    for (const [field, problem] of Object.entries(problems)) {
      const name = field === 'id' ? kind.listSetting : /^[A-Z]/.test(field) ? field : prefix + field.toUpperCase();
      if (!(`${name}_FILE` in env.problems)) env.problems[name] ??= field === 'id' ? `${id} ${problem}` : problem;
    }
  }
  reportStrays(env, kind, ids);
  return items;
}

/** Other software has variables that start the same way, so only those that look meant for Passmint are reported. */
function reportStrays({ names, known, problems, warnings }: Environment, kind: AnyKind, ids: string[]): void {
  const fields = Object.keys(kind.fields).map((field) => field.toUpperCase());
  const prefixes = ids.map((id) => prefixOf(kind, id)).sort((a, b) => b.length - a.length);
  const unlisted = new RegExp(`^${kind.prefix}(\\w+?)_(REDIRECT_URIS|GRANT_TYPES|ORIGINS|ALLOWED_[A-Z]+)$`);
  for (const name of names.filter((name) => !known.has(name))) {
    const prefix = prefixes.find((start) => name.startsWith(start));
    const id = unlisted.exec(name)?.[1];
    if (id && `${kind.prefix}${id}_` !== prefix) {
      warnings.push(`${name} has no effect, as ${id.toLowerCase()} is not in ${kind.listSetting}. Add it there.`);
    } else if (prefix) {
      const nearest = closest(name.slice(prefix.length), fields);
      const problem = `is not a field of a ${kind.name}. Did you mean ${prefix}${nearest}?`;
      if (kind.fields[nearest.toLowerCase()]?.restricts) problems[name] = problem;
      else warnings.push(`${name} ${problem}`);
    } else continue;
    known.add(name);
  }
}
