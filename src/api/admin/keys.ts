import { pageOf } from '../../base/paging.js';
import { pageQuery, idParams as params } from '../../http/schemas.js';
import type { Routes } from '../../http/types.js';
import { keyChoice, withKeys } from '../../manage/keys.js';
import { listKeys, revokeKey, rotateKeys } from '../../tokens/rotation.js';
import { adminOf } from './guard.js';

export const keyRoutes: Routes = (app, service) => {
  app.get(
    '/keys',
    { schema: { summary: 'List signing keys', querystring: pageQuery.extend(keyChoice.shape) } },
    ({ query }) => pageOf(listKeys(withKeys(service, query).keys), query, ({ kid }) => kid),
  );

  // `use` is also read from the body, since ignoring it there would rotate the wrong key.
  app.post(
    '/keys/rotate',
    {
      schema: {
        summary: 'Publish a new key, which starts signing two seconds later',
        querystring: keyChoice,
        body: keyChoice.nullish(),
      },
    },
    (request) => rotateKeys(withKeys(service, { ...request.body, ...request.query }), adminOf(request).actor),
  );

  app.delete(
    '/keys/:id',
    { schema: { summary: 'Revoke a key and every token that it signed', params, querystring: keyChoice } },
    async (request, reply) => {
      await revokeKey(withKeys(service, request.query), request.params.id, adminOf(request).actor);
      return reply.code(204).send();
    },
  );
};
