import rateLimit from '@fastify/rate-limit';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { hasCode, PassmintError } from '../errors.js';
import { MINUTE } from '../time.js';

/** Limits per client address. Token checks never pass through here. */
export interface Throttle {
  /** Counts the start of a login. */
  start(request: FastifyRequest): Promise<void>;
  /** Counts a failed credential. */
  attempt<Result>(request: FastifyRequest, check: () => Result | Promise<Result>): Promise<Result>;
  /** The same for a secret that a person chose. Past the limit the right one is refused too, or guessing would go on. */
  guess<Result>(request: FastifyRequest, check: () => Result | Promise<Result>): Promise<Result>;
  /** The same with a lower limit, as user codes are short. */
  guessUserCode<Result>(request: FastifyRequest, check: () => Result | Promise<Result>): Promise<Result>;
}

const USER_CODE_GUESSES = 10;
const ADDRESSES = 20_000;

const isFailedCredential = (error: unknown) =>
  hasCode(
    error,
    'invalid_credentials',
    'invalid_token',
    'invalid_grant',
    'invalid_client',
    'invalid_user_code',
    'invalid_state',
  ) ||
  (hasCode(error, 'invalid_request') && error.detail !== undefined);

export async function createThrottle(app: FastifyInstance, limit: number): Promise<Throttle> {
  if (limit > 0 && !app.hasDecorator('createRateLimit')) await app.register(rateLimit, { global: false });

  function counter(max: number) {
    if (max === 0) return async () => {};
    const count = app.createRateLimit({ max, timeWindow: MINUTE, cache: ADDRESSES } as Parameters<
      typeof app.createRateLimit
    >[0]);
    return async (request: FastifyRequest, increment = true) => {
      const result = await count(request, { increment });
      if (!result.isAllowed && result.isExceeded) throw new PassmintError('rate_limited');
    };
  }

  function guarded(count: ReturnType<typeof counter>, lookFirst: boolean) {
    return async <Result>(request: FastifyRequest, check: () => Result | Promise<Result>) => {
      if (lookFirst) await count(request, false);
      try {
        return await check();
      } catch (error) {
        if (isFailedCredential(error)) await count(request);
        throw error;
      }
    };
  }

  const failures = counter(limit);
  return {
    start: counter(limit),
    attempt: guarded(failures, false),
    guess: guarded(failures, true),
    guessUserCode: guarded(counter(Math.min(limit, USER_CODE_GUESSES)), true),
  };
}
