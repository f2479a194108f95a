import { requireUser } from '../../accounts/users.js';
import { keyMaker } from '../../http/access.js';
import { parseInput } from '../../http/input.js';
import { idParams as params } from '../../http/schemas.js';
import { revokeApiKey } from '../../manage/api-keys.js';
import { deleteUser } from '../../manage/delete-user.js';
import { disconnect } from '../../manage/disconnect.js';
import { renameSchema, renameUser } from '../../manage/rename.js';
import { withdrawFromClient } from '../../manage/user-clients.js';
import { approveUser, changeUser, userChangeSchema } from '../../manage/users.js';
import { exportUser } from '../../manage/views.js';
import { endSessionAsAdmin, signOutEverywhere } from '../../sessions/ending.js';
import { sendNewApiKey } from '../account/api-keys.js';
import { redirectWithNotice } from '../notices.js';
import { formBody, idBody, sendDownload, submit } from '../scope.js';
import { type ConsoleRoutes, userPath } from './frame.js';
import { sendUserPage } from './user-page.js';

const AT = '/console/users/:id';

/** An emptied field is cleared, and an emptied list of permissions is none. */
const changeOf = (typed: Record<string, string>) =>
  Object.fromEntries(
    Object.entries(typed).map(([name, text]) => [name, text.trim() || (name === 'permissions' ? [] : null)]),
  );

export const userPages: ConsoleRoutes = (app, service, adminOf) => {
  app.get(AT, { schema: { summary: 'Show a user', params } }, async (request, reply) =>
    sendUserPage(service, reply, adminOf(request), await requireUser(service, request.params.id)),
  );

  app.get(`${AT}/export`, { schema: { summary: "Download a user's data", params } }, async (request, reply) => {
    const user = await requireUser(service, request.params.id);
    return sendDownload(reply, `user-${user.id}.json`, await exportUser(service, user));
  });

  // Each form has an address of its own, by which a refusal finds it again.
  for (const form of ['profile', 'email', 'permissions', 'status']) {
    app.post(
      `${AT}/${form}`,
      { schema: { summary: `Change a user's ${form}`, params, body: formBody } },
      async (request, reply) => {
        const admin = adminOf(request);
        const user = await requireUser(service, request.params.id);
        return submit(
          async () => {
            await changeUser(service, user.id, parseInput(userChangeSchema, changeOf(request.body)), admin.actor);
            return redirectWithNotice(service, reply, userPath(user.id), 'user_saved');
          },
          (error) => sendUserPage(service, reply, admin, user, error),
        );
      },
    );
  }

  app.post(
    `${AT}/approve`,
    { schema: { summary: 'Approve a pending user', params, body: formBody.nullish() } },
    async (request, reply) => {
      const { id } = await approveUser(service, request.params.id, adminOf(request).actor);
      const back = request.body?.from === 'list' ? '/console/users?pending=true' : userPath(id);
      return redirectWithNotice(service, reply, back, 'user_approved');
    },
  );

  app.post(`${AT}/rename`, { schema: { summary: 'Rename a user', params, body: formBody } }, async (request, reply) => {
    const admin = adminOf(request);
    const user = await requireUser(service, request.params.id);
    return submit(
      async () => {
        await renameUser(service, user.id, parseInput(renameSchema, request.body).username, admin.actor);
        return redirectWithNotice(service, reply, userPath(user.id), 'user_renamed');
      },
      (error) => sendUserPage(service, reply, admin, user, error),
    );
  });

  app.post(`${AT}/delete`, { schema: { summary: 'Delete a user', params } }, async (request, reply) => {
    await deleteUser(service, request.params.id, adminOf(request).actor);
    return redirectWithNotice(service, reply, '/console/users', 'user_deleted');
  });

  app.post(
    `${AT}/disconnect`,
    { schema: { summary: "Unlink a user's provider", params, body: idBody } },
    async (request, reply) => {
      await disconnect(service, request.params.id, request.body.id, adminOf(request).actor);
      return redirectWithNotice(service, reply, userPath(request.params.id), 'disconnected');
    },
  );

  app.post(`${AT}/sign-out`, { schema: { summary: 'Sign a user out everywhere', params } }, async (request, reply) => {
    await signOutEverywhere(service, request.params.id, adminOf(request).actor);
    return redirectWithNotice(service, reply, userPath(request.params.id), 'signed_out');
  });

  app.post(
    `${AT}/sessions/end`,
    { schema: { summary: "End a user's session", params, body: idBody } },
    async (request, reply) => {
      const user = await requireUser(service, request.params.id);
      await endSessionAsAdmin(service, { id: request.body.id, user_id: user.id }, adminOf(request).actor);
      return redirectWithNotice(service, reply, userPath(user.id), 'session_ended');
    },
  );

  app.post(
    `${AT}/clients/remove`,
    { schema: { summary: "Remove a client's access to a user", params, body: idBody } },
    async (request, reply) => {
      const user = await requireUser(service, request.params.id);
      await withdrawFromClient(service, user.id, request.body.id, adminOf(request).actor);
      return redirectWithNotice(service, reply, userPath(user.id), 'client_removed');
    },
  );

  app.post(
    `${AT}/api-keys`,
    { schema: { summary: 'Make an API key for a user', params, body: formBody } },
    async (request, reply) => {
      const admin = adminOf(request);
      const actor = keyMaker(service, admin);
      const user = await requireUser(service, request.params.id);
      return submit(
        () => sendNewApiKey(service, reply, userPath(user.id), user, actor),
        (error) => sendUserPage(service, reply, admin, user, error),
      );
    },
  );

  app.post(
    `${AT}/api-keys/revoke`,
    { schema: { summary: "Revoke a user's API key", params, body: idBody } },
    async (request, reply) => {
      const user = await requireUser(service, request.params.id);
      await revokeApiKey(service, user.id, request.body.id, adminOf(request).actor);
      return redirectWithNotice(service, reply, userPath(user.id), 'api_key_revoked');
    },
  );
};
