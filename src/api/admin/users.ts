import { z } from 'zod';
import { requireUser } from '../../accounts/users.js';
import { mapPage, pageOf } from '../../base/paging.js';
import { keyMaker } from '../../http/access.js';
import { jsonStream } from '../../http/json-stream.js';
import { pageQuery, idParams as params, userQuery } from '../../http/schemas.js';
import type { Routes } from '../../http/types.js';
import { createApiKey, newApiKeySchema, revokeApiKey, viewApiKey } from '../../manage/api-keys.js';
import { deleteUser } from '../../manage/delete-user.js';
import { apiKeysOfUser, pageOfUsers } from '../../manage/records.js';
import { renameSchema, renameUser } from '../../manage/rename.js';
import { addUser, approveUser, changeUser, newUserSchema, userChangeSchema } from '../../manage/users.js';
import { describeUser, exportUser, viewUser } from '../../manage/views.js';
import { signOutEverywhere } from '../../sessions/ending.js';
import { adminOf } from './guard.js';

/** `{id}` is a user's id or username. */
export const userRoutes: Routes = (app, service) => {
  app.get('/users', { schema: { summary: 'List or search users', querystring: userQuery } }, async (request) =>
    mapPage(await pageOfUsers(service, request.query), viewUser),
  );

  app.post(
    '/users',
    { schema: { summary: 'Add a user before their first login', body: newUserSchema } },
    async (request, reply) =>
      reply.code(201).send(await describeUser(service, await addUser(service, request.body, adminOf(request).actor))),
  );

  app.get('/users/:id', { schema: { summary: 'Read a user', params } }, async (request) =>
    describeUser(service, await requireUser(service, request.params.id)),
  );

  app.patch('/users/:id', { schema: { summary: 'Change a user', params, body: userChangeSchema } }, async (request) =>
    describeUser(service, await changeUser(service, request.params.id, request.body, adminOf(request).actor)),
  );

  app.post('/users/:id/approve', { schema: { summary: 'Approve a pending user', params } }, async (request) =>
    describeUser(service, await approveUser(service, request.params.id, adminOf(request).actor)),
  );

  app.post(
    '/users/:id/rename',
    { schema: { summary: 'Rename a user, and end their sessions and tokens', params, body: renameSchema } },
    async (request) =>
      describeUser(
        service,
        await renameUser(service, request.params.id, request.body.username, adminOf(request).actor),
      ),
  );

  app.delete(
    '/users/:id',
    { schema: { summary: 'Delete a user and their personal data', params } },
    async (request, reply) => {
      await deleteUser(service, request.params.id, adminOf(request).actor);
      return reply.code(204).send();
    },
  );

  app.get(
    '/users/:id/export',
    { schema: { summary: "Export a user's personal data", params } },
    async (request, reply) => {
      const data = await exportUser(service, await requireUser(service, request.params.id));
      return reply.type('application/json; charset=utf-8').send(jsonStream(data));
    },
  );

  app.delete(
    '/users/:id/sessions',
    { schema: { summary: 'Sign a user out everywhere', params } },
    async (request, reply) => {
      await signOutEverywhere(service, request.params.id, adminOf(request).actor);
      return reply.code(204).send();
    },
  );

  app.get(
    '/users/:id/api-keys',
    { schema: { summary: "List a user's API keys", params, querystring: pageQuery } },
    async (request) => {
      const keys = await apiKeysOfUser(service, (await requireUser(service, request.params.id)).id);
      return pageOf(
        keys.map(viewApiKey),
        request.query,
        ({ id }) => id,
        ({ name }) => name,
      );
    },
  );

  app.post(
    '/users/:id/api-keys',
    { schema: { summary: 'Create an API key, which is shown only in this response', params, body: newApiKeySchema } },
    async (request, reply) => {
      const actor = keyMaker(service, adminOf(request));
      return reply
        .code(201)
        .send(await createApiKey(service, await requireUser(service, request.params.id), request.body, actor));
    },
  );

  app.delete(
    '/users/:id/api-keys/:key',
    { schema: { summary: 'Revoke an API key and its tokens', params: params.extend({ key: z.string() }) } },
    async (request, reply) => {
      await revokeApiKey(
        service,
        (await requireUser(service, request.params.id)).id,
        request.params.key,
        adminOf(request).actor,
      );
      return reply.code(204).send();
    },
  );
};
