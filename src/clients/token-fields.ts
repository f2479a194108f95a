// What clients and resources have in common.

import type { Problems } from '../base/errors.js';
import * as value from '../base/values.js';
import type { Config } from '../config/load.js';
import { isPlainHttp } from '../outbound/urls.js';
import { ACCESS_FIELDS } from './access-fields.js';
import type { FieldTable } from './definition.js';

export const TOKEN_FIELDS = {
  groups_filter: {
    schema: value.list(value.text(1024)),
    restricts: true,
    meaning: 'Reveals only the groups that match one of these patterns, such as `lab-*`. Default: all groups.',
  },
  token_ttl: { schema: value.typedDuration(30), meaning: 'The lifetime of its tokens. It overrides `OIDC_TOKEN_TTL`.' },
  ...ACCESS_FIELDS,
} as const satisfies FieldTable;

/** A `claim_<name>` of a provider's attribute map. */
export const MAPPED_CLAIM = /^claim_\S+$/;

export const issuerProblems = ({ baseUrl }: Config): Problems =>
  isPlainHttp(baseUrl)
    ? { OAUTH2_BASE_URL: 'must be https, or on loopback, for Passmint to be an OpenID provider.' }
    : {};
