// The shapes in which providers send one value, or a list of them.
import { isObject, type Json, lookUp } from '../../base/json.js';

/** Providers that keep every attribute as a list send a single value as a list of one. */
export const single = (value: unknown): unknown => (Array.isArray(value) && value.length === 1 ? value[0] : value);

/** Text is split only where the map asks for a list, since a group's own name may hold commas or brackets. */
function itemsOf(value: unknown): unknown[] {
  if (typeof value !== 'string') return isObject(value) ? Object.values(value) : [value].flat();
  try {
    const parsed: unknown = JSON.parse(value);
    if (Array.isArray(parsed)) return parsed;
  } catch {
    // Not JSON, but perhaps "[a, b]" or "a,b".
  }
  return value
    .replace(/^\[(.*)\]$/s, '$1')
    .split(',')
    .flatMap((item) => item.trim() || []);
}

/** As `lookUp`, but `*` in a path stands for every item of a list, as in `groups.*.name`. */
export function valueAt(layer: Json, path: string): unknown {
  const [, list, rest] = /^(.+?)\.\*(?:\.(.+))?$/s.exec(path) ?? [];
  const found = lookUp(layer, path);
  const items = found === undefined && list ? lookUp(layer, list) : undefined;
  return items === undefined ? found : itemsOf(items).map((item) => (rest ? lookUp(item, rest) : item));
}

const isMembership = (value: unknown) => (Array.isArray(value) ? value.length > 0 : Boolean(value));
const keysOf = (map: Json) => Object.keys(map).filter((name) => isMembership(map[name]));
/** An object with text or numbers in it describes one thing, as `{"name": "lab", "admin": 0}` does. Its keys are no groups. */
const isMapOfGroups = (claim: unknown): claim is Json =>
  isObject(claim) && Object.values(claim).every((value) => ['object', 'boolean'].includes(typeof value));
const isMapOfMaps = (item: unknown): item is Json => isObject(item) && Object.values(item).every(isObject);

/** What stands for groups in a claim: its items, a lone value, or the keys of a map. */
export const groupItems = (claim: unknown): unknown[] =>
  isMapOfGroups(claim)
    ? keysOf(claim)
    : [claim ?? []].flat().flatMap((item) => (isMapOfMaps(item) ? keysOf(item) : [item]));

/** For the log, which must not hold the value itself. */
export function shapeOf(value: unknown): string {
  if (Array.isArray(value)) return `a list of ${value.length}${value.some(isObject) ? ' with objects in it' : ''}`;
  if (typeof value === 'string') return 'text of another form';
  return isObject(value) ? 'an object' : `a ${typeof value}`;
}
