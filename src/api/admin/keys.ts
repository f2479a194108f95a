import { pageOf } from '../../base/paging.js';
import { pageQuery, idParams as params } from '../../http/schemas.js';
import type { Routes } from '../../http/types.js';
import { listKeys, revokeKey, rotateKeys } from '../../tokens/rotation.js';
import { adminOf } from './guard.js';

export const keyRoutes: Routes = (app, service) => {
  app.get('/keys', { schema: { summary: 'List signing keys', querystring: pageQuery } }, (request) =>
    pageOf(listKeys(service.keys), request.query, ({ kid }) => kid),
  );

  app.post('/keys/rotate', { schema: { summary: 'Publish a new key, which signs two seconds later' } }, (request) =>
    rotateKeys(service, adminOf(request).actor),
  );

  app.delete(
    '/keys/:id',
    { schema: { summary: 'Revoke a key and every token that it signed', params } },
    async (request, reply) => {
      await revokeKey(service, request.params.id, adminOf(request).actor);
      return reply.code(204).send();
    },
  );
};
