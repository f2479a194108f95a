import { PassmintError } from '../base/errors.js';
import { appFlowGrant } from './app-flow.js';
import { deviceCodeGrant } from './device-code.js';
import { type Grant, missingField, type TokenRequest } from './grant.js';
import { personalKeyGrant } from './personal-key.js';
import { refreshTokenGrant } from './refresh-token.js';
import { sharedKeyGrant } from './shared-key.js';
import { tokenExchangeGrant } from './token-exchange.js';

const GRANTS: Grant[] = [
  appFlowGrant,
  refreshTokenGrant,
  deviceCodeGrant,
  tokenExchangeGrant,
  personalKeyGrant,
  sharedKeyGrant,
];

export function chooseGrant(body: TokenRequest['body']): Grant {
  const grant = GRANTS.find(({ type, implied }) => (body.grant_type ? type === body.grant_type : implied?.(body)));
  if (grant) return grant;
  throw body.grant_type ? new PassmintError('unsupported_grant_type') : missingField('api_key or grant_type');
}
