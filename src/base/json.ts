import { isSafeNumber, parse } from 'lossless-json';
import { isTooDeep, LIMITS } from './limits.js';

export type Json = Record<string, unknown>;

export const isObject = (value: unknown): value is Json =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const hasLongNumber = (value: unknown): boolean =>
  typeof value === 'object' && value !== null
    ? Object.values(value).some(hasLongNumber)
    : typeof value === 'number' && Math.abs(value) >= 1e15;

/** Numbers that JavaScript would round, such as 64-bit ids, come out as text. Its errors never quote the input. */
export function parseJson(text: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    const position = /at position \d+/.exec((error as Error).message)?.[0];
    throw new Error(position ? `is not valid JSON ${position}` : 'is not valid JSON');
  }
  if (isTooDeep(value)) throw new Error(`is nested deeper than the limit of ${LIMITS.jsonDepth}`);
  if (!hasLongNumber(value)) return value;
  return parse(text, null, {
    parseNumber: (digits) => (isSafeNumber(digits) || !/^-?\d+$/.test(digits) ? Number(digits) : digits),
    onDuplicateKey: ({ newValue }) => newValue,
  });
}

/** Tries a name as a whole key first, then as a path. A key along the path may itself hold dots. */
export function lookUp(source: unknown, path: string): unknown {
  if (typeof source !== 'object' || source === null) return undefined;
  const own = (key: string) =>
    Object.prototype.propertyIsEnumerable.call(source, key) ? (source as Json)[key] : undefined;
  let found = own(path);
  for (let dot = path.lastIndexOf('.'); found == null && dot > 0; dot = path.lastIndexOf('.', dot - 1)) {
    found = lookUp(own(path.slice(0, dot)), path.slice(dot + 1));
  }
  return found ?? undefined;
}

const isEmpty = (value: unknown) =>
  value == null || value === '' || (typeof value === 'object' && Object.keys(value).length === 0);

export const withoutEmpty = <Value extends object>(record: Value): Value =>
  Object.fromEntries(Object.entries(record).filter(([, value]) => !isEmpty(value))) as Value;

export const without = (record: Json, names: Iterable<string>): Json => {
  const unwanted = new Set(names);
  return Object.fromEntries(Object.entries(record).filter(([name]) => !unwanted.has(name)));
};
