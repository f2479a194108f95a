import { z } from 'zod';
import { isErrorCode, PassmintError } from '../base/errors.js';
import { optionalText } from '../http/schemas.js';
import type { App, Routes } from '../http/types.js';
import type { Service } from '../service.js';
import { accountPages } from './account/routes.js';
import { sendAsset } from './assets.js';
import { brandRoutes } from './brand.js';
import { consoleEntrance, consolePages } from './console/routes.js';
import { devicePages } from './device.js';
import { sendErrorPage } from './error.js';
import { homePage, loginPageRedirect } from './home.js';
import { signedOutPage } from './visitor.js';
import { waitingPage } from './waiting.js';

/** Pages that work while the database is unavailable. */
export function openPages(app: App, service: Service): void {
  for (const name of ['passmint.css', 'console.css', 'passmint.js', 'icon.svg'] as const)
    app.get(`/assets/${name}`, { schema: { hide: true } }, (_request, reply) => sendAsset(reply, name));
  brandRoutes(app, service.config.brand);

  const schema = {
    tags: ['Pages'],
    summary: 'Why a login failed',
    querystring: z.looseObject({ reason: optionalText }),
  };
  app.get('/error', { config: { page: true }, schema }, (request, reply) => {
    const { reason } = request.query;
    return sendErrorPage(service, reply, new PassmintError(isErrorCode(reason) ? reason : 'server_error'));
  });
  signedOutPage(app, service);
  waitingPage(app, service);
}

/** Pages that read the session. Each has a scope of its own, which its guard closes. */
export const sessionPages: Routes = (app, service, throttle) => {
  for (const pages of [accountPages, devicePages, consoleEntrance, consolePages])
    app.register(async (scope) => pages(scope, service, throttle));
};

/** Pages outside the route prefix. */
export function rootPages(app: App, service: Service): void {
  homePage(app, service);
  loginPageRedirect(app, service);
}
