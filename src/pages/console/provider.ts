import { z } from 'zod';
import * as value from '../../base/values.js';
import { parseInput } from '../../http/input.js';
import { idParams as params } from '../../http/schemas.js';
import { explain } from '../../manage/explain.js';
import { requireProvider } from '../../manage/provider-views.js';
import { deleteProvider, rebindProvider, saveProvider } from '../../manage/providers.js';
import { testConnection } from '../../providers/protocols.js';
import { skipBroken } from '../../providers/registry.js';
import { redirectWithNotice } from '../notices.js';
import { formBody, submit } from '../scope.js';
import { type ConsoleRoutes, providerPath } from './frame.js';
import { jsonField } from './json-field.js';
import { providerInput } from './provider-form.js';
import { sendProviderPage } from './provider-page.js';

const AT = '/console/providers/:id';
const rebindBody = z.object({ rebind: value.oneOf(['keep', 'unlink']) });

export const providerPages: ConsoleRoutes = (app, service, adminOf) => {
  app.get(AT, { schema: { summary: 'Show a provider', params } }, (request, reply) =>
    sendProviderPage(service, reply, request.params.id),
  );

  app.post(AT, { schema: { summary: 'Save a provider', params, body: formBody } }, async (request, reply) => {
    const { id } = request.params;
    // A form left open must not bring back a provider that was deleted meanwhile.
    await requireProvider(service, id).catch(skipBroken);
    const { rebind } = parseInput(rebindBody.partial(), request.body);
    return submit(
      async () => {
        await saveProvider(service, id, providerInput(request.body), {
          mode: 'replace',
          rebind,
          actor: adminOf(request).actor,
        });
        return redirectWithNotice(service, reply, providerPath(id), 'provider_saved');
      },
      (error) => sendProviderPage(service, reply, id, { error }),
    );
  });

  app.post(`${AT}/test`, { schema: { summary: 'Test the connection', params } }, async (request, reply) => {
    const provider = await requireProvider(service, request.params.id);
    const diagnosis = await testConnection(service, provider);
    return sendProviderPage(service, reply, provider.id, { diagnosis });
  });

  app.post(
    `${AT}/explain`,
    { schema: { summary: 'Try the mapping on a profile', params, body: formBody } },
    async (request, reply) => {
      const provider = await requireProvider(service, request.params.id);
      return submit(
        async () => {
          const explanation = await explain(service, provider, jsonField('profile', request.body.profile));
          return sendProviderPage(service, reply, provider.id, { explanation });
        },
        (error) => sendProviderPage(service, reply, provider.id, { error }),
      );
    },
  );

  app.post(
    `${AT}/rebind`,
    { schema: { summary: 'Confirm a changed upstream', params, body: rebindBody } },
    async (request, reply) => {
      await rebindProvider(service, request.params.id, request.body.rebind, adminOf(request).actor);
      return redirectWithNotice(service, reply, providerPath(request.params.id), 'provider_rebound');
    },
  );

  app.post(
    `${AT}/delete`,
    { schema: { summary: 'Delete a provider', params, body: z.object({ force: value.flag.default(false) }) } },
    async (request, reply) => {
      await deleteProvider(service, request.params.id, request.body.force, adminOf(request).actor);
      return redirectWithNotice(service, reply, '/console/providers', 'provider_deleted');
    },
  );
};
