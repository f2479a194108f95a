// Two cookies that only pages read. Neither is a credential, and their values are checked like any other input.
import type { FastifyReply, FastifyRequest } from 'fastify';
import { withoutEmpty } from '../base/json.js';
import { DAY, MINUTE, toSeconds } from '../base/time.js';
import type { Config } from '../config/load.js';
import { cookieValues, publicPath } from './cookies.js';

const PROVIDER_COOKIE = 'passmint_provider';
const FAILURE_COOKIE = 'passmint_login-failure';
/** A longer return URL is left out, since proxies limit the size of a response's headers. */
const NEXT_LENGTH = 500;

const optionsFor = (config: Config, path: string, lifetime: number) =>
  ({
    path: publicPath(config) + path,
    maxAge: toSeconds(lifetime),
    secure: config.secure,
    httpOnly: true,
    sameSite: 'lax',
  }) as const;

export const noteProvider = (config: Config, reply: FastifyReply, id: string) =>
  void reply.setCookie(PROVIDER_COOKIE, id, optionsFor(config, '', 365 * DAY));

export const lastProvider = (request: FastifyRequest): string | undefined => cookieValues(request, PROVIDER_COOKIE)[0];

interface Failure {
  reason: string;
  request_id: string;
  language?: string;
  next?: string;
}

/** Tells the error page about a failed login. In its URL, a link could put these words on the page. */
export function noteFailure(config: Config, reply: FastifyReply, reason: string, login: Partial<Failure> = {}): void {
  const next = encodeURIComponent(login.next ?? '').length <= NEXT_LENGTH ? login.next : undefined;
  const failure = withoutEmpty({ reason, request_id: reply.request.id, language: login.language, next });
  const value = Buffer.from(new URLSearchParams(failure as Record<string, string>).toString()).toString('base64url');
  reply.setCookie(FAILURE_COOKIE, value, optionsFor(config, '', 5 * MINUTE));
}

/** This browser's latest failed login, if it failed for this reason. */
export function notedFailure(request: FastifyRequest, reason: string): Partial<Failure> {
  const [value = ''] = cookieValues(request, FAILURE_COOKIE);
  const failure = Object.fromEntries(new URLSearchParams(Buffer.from(value, 'base64url').toString()));
  return failure.reason === reason && /^[\w.:-]{1,128}$/.test(failure.request_id ?? '') ? failure : {};
}
