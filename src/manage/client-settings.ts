import { z } from 'zod';
import * as value from '../base/values.js';
import type { Core } from '../core.js';

/** What an operator pastes into a client's own settings. */
export const clientSettings = ({ config }: Core, id: string, secret?: string) => ({
  issuer: config.oidc.issuer,
  discovery_url: `${config.oidc.issuer}/.well-known/openid-configuration`,
  client_id: id,
  client_secret: secret,
});

export const secretRequest = z.strictObject({
  grace: value
    .duration(0, 90)
    .optional()
    .describe('How long the previous secret still works. By default it stops at once.'),
});
