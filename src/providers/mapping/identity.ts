import { z } from 'zod';
import { LIMITS } from '../../base/limits.js';
import { email, text, webUrl } from '../../base/values.js';

export const isTrue = (flag: unknown): boolean => flag === true || flag === 'true';

export const integerAsText = (value: unknown): unknown => (Number.isSafeInteger(value) ? String(value) : value);

// Names may hold any character, line breaks too: they are escaped where they are shown.
const prose = (max: number) =>
  z
    .string()
    .trim()
    .min(1)
    .transform((words) => words.slice(0, max).toWellFormed());

/** An id is kept exactly as it came, so that two ids never become one. */
export const exactId = z
  .string()
  .regex(/^(?!\s*$)[^\p{Cc}\p{Cs}]{1,255}$/u, 'must be one line of 1 to 255 characters.');

export const groupName = z.string().regex(/^(?!\s*$)[^\0\p{Cs}]{1,1024}$/u);

export const PROFILE_FIELDS = {
  display_name: prose(255),
  given_name: prose(255),
  surname: prose(255),
  avatar_url: webUrl,
  profile_url: webUrl,
  description: prose(2000),
  location: prose(255),
  phone: prose(64),
  affiliation: prose(255),
};

/** The internal fields that hold one piece of text. */
export const TEXT_FIELDS = {
  user_id: exactId,
  username: text(),
  email,
  ...PROFILE_FIELDS,
  team_id: exactId,
  team_name: prose(255).transform((name) => name.replaceAll('\0', '')),
};

export const identitySchema = z
  .object(TEXT_FIELDS)
  .partial()
  .extend({
    user_id: exactId,
    /** The name that a new user would like, without the namespace. */
    username: text(),
    email_verified: z.boolean(),
    groups: z.array(groupName).max(LIMITS.groups),
    urls: z.record(z.string(), webUrl),
    claims: z.record(z.string(), z.unknown()),
    /** What `allowed_domains` is held against. */
    domain: text().optional(),
    /** What `allowed_tenants` is held against. */
    tenant: text().optional(),
  });

/** Who a provider says that someone is, in the one shape that the rest of the service knows. */
export type Identity = z.output<typeof identitySchema>;
