// Shapes that several routes share. They check input and make up the OpenAPI document.
import { z } from 'zod';
import { LIMITS } from '../base/limits.js';
import * as value from '../base/values.js';

/** A repeated parameter arrives as a list. */
export const singleText = z.string('must be text, given once.');

export const optionalText = singleText.optional();

/** A `login_hint`, or another short parameter that may go on to the provider. */
export const shortText = singleText.max(320).optional();

export const loginData = singleText
  .refine((data) => Buffer.byteLength(data) <= LIMITS.loginDataBytes, 'is over the limit of 1 KiB.')
  .optional();

export const tokenField = z.object({ token: z.string().min(1, 'is required.'), token_type_hint: optionalText });

export const idParams = z.object({ id: z.string() });

export const pageQuery = z.object({
  q: z.string().trim().max(255).optional(),
  limit: value.number(1, 1000, true).default(50),
  cursor: z.string().max(4096).optional(),
});

export const userQuery = pageQuery.extend({ pending: value.flag.optional(), team: optionalText });

export const tokenResponse = z.looseObject({
  token: z.string(),
  access_token: z.string(),
  token_type: z.literal('Bearer'),
  expires_in: z.number(),
  username: z.string().optional(),
  provider: z.string().optional(),
  refresh_token: z.string().optional(),
});

export const errorResponse = z.looseObject({
  error: z.string(),
  error_description: z.string(),
  fields: z.record(z.string(), z.string()).optional(),
});

/** The `security` of a route, by what it accepts. */
export const NEEDS = {
  session: [{ session: [] }],
  token: [{ jwt: [] }, { jwtCookie: [] }],
  sessionOrToken: [{ session: [] }, { jwt: [] }, { jwtCookie: [] }],
  admin: [{ adminToken: [] }, { session: [] }],
} as Record<'session' | 'token' | 'sessionOrToken' | 'admin', Record<string, string[]>[]>;
