import rateLimit from '@fastify/rate-limit';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { hasCode, PassmintError } from '../base/errors.js';
import { MINUTE } from '../base/time.js';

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
    const options = { max, timeWindow: MINUTE, cache: ADDRESSES };
    const count = max > 0 ? app.createRateLimit(options) : undefined;
    return async (request: FastifyRequest, how?: { increment: false } | { refund: true }) => {
      const result = await count?.(request, how);
      const isRefund = how && 'refund' in how;
      if (result && !result.isAllowed && result.isExceeded && !isRefund) throw new PassmintError('rate_limited');
    };
  }
  const failures = counter(limit);
  const userCodes = counter(Math.min(limit, USER_CODE_GUESSES));

  const attempt: Throttle['attempt'] = async (request, check) => {
    try {
      return await check();
    } catch (error) {
      if (isFailedCredential(error)) await failures(request);
      throw error;
    }
  };

  return {
    start: counter(limit),
    attempt,
    async guess(request, check) {
      await failures(request, { increment: false });
      return attempt(request, check);
    },
    // Counted beforehand: the check waits for the database, so any number of guesses could be under way at once.
    async guessUserCode(request, check) {
      let failed = false;
      try {
        await userCodes(request);
        return await check();
      } catch (error) {
        failed = isFailedCredential(error);
        throw error;
      } finally {
        if (!failed) await userCodes(request, { refund: true });
      }
    },
  };
}
