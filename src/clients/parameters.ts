import { PassmintError } from '../base/errors.js';
import type { Json } from '../base/json.js';

export const badParameter = (name: string, problem: string) =>
  new PassmintError('invalid_request', { message: `${name}: ${problem}` });

/** A parameter with no value counts as left out, and none may be repeated (RFC 6749, section 3.1). */
export function textOf(parameters: Json, name: string, limit = 2048): string | undefined {
  const given = parameters[name] ?? '';
  if (typeof given !== 'string') throw badParameter(name, 'must be text, given once.');
  if (given.length > limit) throw badParameter(name, `is over the limit of ${limit} characters.`);
  return given || undefined;
}

export function requiredText(parameters: Json, name: string, limit?: number): string {
  const text = textOf(parameters, name, limit);
  if (text === undefined) throw badParameter(name, 'is required.');
  return text;
}

/** RFC 8707 lets `resource` be repeated. */
export const resourcesIn = ({ resource }: Json): string[] =>
  [resource ?? []].flat().flatMap((url) => textOf({ resource: url }, 'resource') ?? []);
