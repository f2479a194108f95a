// The two settings that let clients in which no operator has added.
import { z } from 'zod';
import * as value from '../base/values.js';

const listOrOff = (item: z.ZodType<string>) =>
  z.preprocess((typed) => (value.isOff(typed) ? [] : typed), value.list(item));

export const metadataHosts = listOrOff(
  value
    .text()
    .toLowerCase()
    .transform((host) => host.replace(/^https:\/\/([^/]+)\/?$/, '$1'))
    .refine(
      (host) => /^(\*|(\*\.)?[a-z\d][a-z\d.-]*|([a-z\d.-]+|\[[\da-f:]+\])(:\d+)?)$/.test(host),
      'must be host names such as claude.ai or *.example.org, with no path, or * for any public host.',
    ),
);

/** In the spelling that it is compared in. Empty for what is none of the three, such as a URL with a path. */
function redirectTarget(typed: string): string {
  if (typed === 'loopback') return typed;
  if (/^https:\/\/[^/?#@*\\]+\/?$/.test(typed)) return URL.parse(typed)?.origin ?? '';
  return /^(?!https?:)([a-z][a-z\d+.-]*:)(\/\/)?$/.exec(typed)?.[1] ?? '';
}

export const registrationRedirects = listOrOff(
  value
    .text()
    .toLowerCase()
    .transform(redirectTarget)
    .refine(Boolean, 'must be origins such as https://claude.ai, the word loopback, or schemes such as cursor:'),
);
