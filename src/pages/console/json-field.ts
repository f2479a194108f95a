import { describeError, fieldError } from '../../base/errors.js';
import { isObject, type Json, parseJson } from '../../base/json.js';

/** Reads the JSON object that was typed into a form's field. */
export function jsonField(name: string, text = ''): Json {
  let problem = 'must be a JSON object.';
  try {
    const value = parseJson(text);
    if (isObject(value)) return value;
  } catch (error) {
    problem = `${describeError(error)}.`;
  }
  throw fieldError('invalid_request', { [name]: problem });
}
