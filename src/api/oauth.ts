import { z } from 'zod';
import { startDeviceGrant } from '../grants/device-code.js';
import { requestOrigin } from '../http/input.js';
import { optionalText, tokenField } from '../http/schemas.js';
import type { Routes } from '../http/types.js';
import { revoke } from '../manage/revoke.js';

export const oauthRoutes: Routes = (app, service, throttle) => {
  const config = { cors: true };

  // An unknown token is a success too, so the response tells nothing about it.
  app.post(
    '/revoke',
    {
      config,
      schema: { tags: ['Tokens'], summary: 'Revoke a token or a personal API key (RFC 7009)', body: tokenField },
    },
    async (request) => {
      await revoke(service, request.body.token);
      return {};
    },
  );

  app.post(
    '/device/code',
    {
      config,
      schema: {
        tags: ['Tokens'],
        summary: 'Start the device flow (RFC 8628)',
        body: z.object({ client_id: optionalText }),
      },
    },
    async (request) => {
      await throttle.start(request);
      return startDeviceGrant(service, request.body.client_id, requestOrigin(request));
    },
  );
};
