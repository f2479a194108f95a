import { readFileSync } from 'node:fs';
import { z } from 'zod';
import { isErrorCode, PassmintError } from '../../errors.js';
import type { Service } from '../../service.js';
import { appendTo } from '../return-url.js';
import { optionalText } from '../schemas.js';
import type { App, Routes } from '../types.js';
import { sendErrorPage } from './error.js';

const reasonQuery = z.object({ reason: optionalText });

/** Pages that work while the database is away. */
export function openPages(app: App, service: Service): void {
  app.get('/assets/passmint.css', { schema: { hide: true } }, (_request, reply) =>
    reply.type('text/css').send(readFileSync(new URL('../../../assets/passmint.css', import.meta.url))),
  );
  app.get(
    '/error',
    { config: { page: true }, schema: { tags: ['Pages'], summary: 'Why a login failed', querystring: reasonQuery } },
    (request, reply) => {
      const { reason } = request.query;
      return sendErrorPage(service, reply, new PassmintError(isErrorCode(reason) ? reason : 'server_error'));
    },
  );
}

/** Pages that read the session. */
export const sessionPages: Routes = () => {};

/** `/` and `/login`, where the default redirects land when no frontend stands in front of the service. */
export function rootPages(app: App, { config }: Service): void {
  app.get('/', (_request, reply) => reply.redirect(`${config.publicUrl}/account`));
  app.get<{ Querystring: { reason?: unknown } }>('/login', (request, reply) => {
    const { reason } = request.query;
    return reply.redirect(
      isErrorCode(reason) ? appendTo('search', `${config.publicUrl}/error`, { reason }) : `${config.publicUrl}/login`,
    );
  });
}
