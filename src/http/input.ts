import formbody from '@fastify/formbody';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { describeError, fieldError, PassmintError } from '../base/errors.js';
import { isObject, parseJson } from '../base/json.js';
import { LIMITS } from '../base/limits.js';
import { problemsOf } from '../base/values.js';
import type { RequestHead } from './types.js';

const malformed = (message: string) => new PassmintError('invalid_request', { message });

/** Routes take JSON, a form or nothing, checked by zod schemas. */
export function acceptInput(app: FastifyInstance): void {
  const options = { parseAs: 'string', bodyLimit: LIMITS.bodyBytes } as const;
  app.removeAllContentTypeParsers();
  app.addContentTypeParser<string>('application/json', options, (_request, text, done) => {
    let body: unknown;
    try {
      body = text.trim() === '' ? {} : parseJson(text);
    } catch (error) {
      return done(malformed(`The body ${describeError(error)}.`));
    }
    return isObject(body) ? done(null, body) : done(malformed('The body must be a JSON object.'));
  });
  app.addContentTypeParser<string>('*', options, (_request, text, done) =>
    done(text ? new PassmintError('unsupported_media_type') : null, {}),
  );
  app.register(formbody, { bodyLimit: LIMITS.bodyBytes });

  app.setValidatorCompiler<z.ZodType>(({ schema }) => (input) => {
    try {
      return { value: parseInput(schema, input ?? {}) };
    } catch (error) {
      return { error: error as Error };
    }
  });
  // Response schemas are for the OpenAPI document and the type checker.
  app.setSerializerCompiler(() => (data) => JSON.stringify(data));
}

/** Throws an error that names each wrong field. */
export function parseInput<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const problems = Object.entries(problemsOf(result.error, Object.keys((schema as { shape?: object }).shape ?? {})));
  const isMissing = (name: string) => isObject(input) && name !== 'body' && input[name] === undefined;
  throw fieldError(
    'invalid_request',
    Object.fromEntries(problems.map(([name, problem]) => [name, isMissing(name) ? 'is required.' : problem])),
  );
}

function isStorable(value: unknown): boolean {
  if (typeof value === 'string') return !value.includes('\0') && value.isWellFormed();
  return (
    typeof value !== 'object' ||
    value === null ||
    Object.entries(value).every(([key, child]) => isStorable(key) && isStorable(child))
  );
}

/** Neither database stores a NUL or half a character as it came. */
export function refuseUnstorable({ params, query, body }: FastifyRequest): void {
  if (!(isStorable(params) && isStorable(query) && isStorable(body)))
    throw malformed('The request contains a NUL character or invalid Unicode.');
}

export function bearerOf({ headers: { authorization } }: RequestHead): string | undefined {
  return authorization?.slice(0, 7).toLowerCase() === 'bearer ' ? authorization.slice(7).trim() : undefined;
}

export function headerOf(request: RequestHead, name: string): string | undefined {
  const value = request.headers[name];
  return (typeof value === 'string' && value) || undefined;
}

export const requestOrigin = (request: FastifyRequest) => ({
  address: request.ip,
  name: headerOf(request, 'user-agent'),
});
