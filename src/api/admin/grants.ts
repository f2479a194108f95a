import { pageQuery, idParams as params } from '../../http/schemas.js';
import type { Routes } from '../../http/types.js';
import { clientQuestion, explainClient } from '../../manage/explain-client.js';
import { endGrant, grantFilter, pageOfGrants, readGrant } from '../../manage/user-clients.js';
import { adminOf } from './guard.js';

/** What clients have been granted, and what they would be. */
export const grantRoutes: Routes = (app, service) => {
  // Strict, since a script that ends what it lists must not get every grant for a misspelt filter.
  const querystring = pageQuery.extend(grantFilter.shape).strict();
  app.get('/grants', { schema: { summary: 'List grants to clients', querystring } }, (request) =>
    pageOfGrants(service, request.query),
  );

  app.get('/grants/:id', { schema: { summary: 'Read a grant', params } }, (request) =>
    readGrant(service, request.params.id),
  );

  app.delete('/grants/:id', { schema: { summary: 'End a grant and its tokens', params } }, async (request, reply) => {
    await endGrant(service, request.params.id, adminOf(request).actor);
    return reply.code(204).send();
  });

  app.post(
    '/clients/:id/explain',
    {
      schema: {
        summary: 'Show whether a user could sign in to a client, and with which claims',
        params,
        body: clientQuestion,
      },
    },
    (request) => explainClient(service, request.params.id, request.body),
  );
};
