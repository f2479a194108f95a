import { DAY, HOUR, MINUTE, SECOND } from './time.js';

const UNITS = new Map(
  Object.entries({
    'ms msec millisecond milliseconds': 1,
    's sec secs second seconds': SECOND,
    'm min mins minute minutes': MINUTE,
    'h hr hrs hour hours': HOUR,
    'd day days': DAY,
    'w wk wks week weeks': 7 * DAY,
    'mo month months': 30 * DAY,
    'y yr yrs year years': 365 * DAY,
  }).flatMap(([names, length]) => names.split(' ').map((name) => [name, length] as const)),
);

const PART = /(\d+(?:\.\d+)?|\.\d+)\s*([a-z]+)(?:,?\s+and\s+|,?\s*)/gy;

/** Milliseconds from `90`, `1h30m`, `14 days` or ISO 8601's `PT1H30M`. Anything else gives NaN. */
export function parseDuration(typed: string): number {
  if (typed.length > 100) return Number.NaN;
  const text = typed
    .trim()
    .toLowerCase()
    .replace(/^[\d.]+$/, '$&s')
    // In ISO 8601, an M before the T is months.
    .replace(/^p([^t]*)t?/, (_, date: string) => date.replace('m', 'mo'));
  const parts = [...text.matchAll(PART)];
  if (!text || parts.map(([part]) => part).join('') !== text) return Number.NaN;
  return Math.round(parts.reduce((sum, [, amount, unit = '']) => sum + Number(amount) * (UNITS.get(unit) ?? NaN), 0));
}
