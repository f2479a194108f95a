import { z } from 'zod';
import * as value from '../../base/values.js';
import { pageQuery, idParams as params } from '../../http/schemas.js';
import type { Routes } from '../../http/types.js';
import { explain } from '../../manage/explain.js';
import { listProviders, requireProvider, viewProvider } from '../../manage/provider-views.js';
import { deleteProvider, rebindProvider, saveProvider } from '../../manage/providers.js';
import { createTestLogin, readTestReport } from '../../manage/test-login.js';
import { FIELD_NAMES, FIELDS } from '../../providers/fields.js';
import { testConnection } from '../../providers/protocols.js';
import { adminOf } from './guard.js';

const rebind = value.oneOf(['keep', 'unlink']);

// The fields are checked together when the provider is defined, so that all problems come in one response.
const providerBody = z.looseObject({
  ...Object.fromEntries(FIELD_NAMES.map((name) => [name, z.unknown().optional().describe(FIELDS[name].meaning)])),
  rebind: rebind.optional(),
});

export const providerRoutes: Routes = (app, service) => {
  app.get('/providers', { schema: { summary: 'List providers', querystring: pageQuery } }, (request) =>
    listProviders(service, request.query),
  );

  app.get('/providers/:id', { schema: { summary: 'Read a provider', params } }, async (request) =>
    viewProvider(service, await requireProvider(service, request.params.id)),
  );

  for (const [method, mode, summary] of [
    ['PUT', 'replace', 'Add or replace a provider; secrets that are left out keep their values'],
    ['PATCH', 'merge', 'Change the given fields of a provider; null removes a field'],
  ] as const) {
    app.route({
      method,
      url: '/providers/:id',
      schema: { summary, params, querystring: z.object({ rebind: rebind.optional() }), body: providerBody },
      async handler(request, reply) {
        const { rebind = request.query.rebind, ...fields } = request.body;
        const { provider, created } = await saveProvider(service, request.params.id, fields, {
          mode,
          rebind,
          actor: adminOf(request).actor,
        });
        return reply.code(created ? 201 : 200).send(viewProvider(service, provider));
      },
    });
  }

  app.delete(
    '/providers/:id',
    { schema: { summary: 'Delete a provider', params, querystring: z.object({ force: value.flag.default(false) }) } },
    async (request, reply) => {
      await deleteProvider(service, request.params.id, request.query.force, adminOf(request).actor);
      return reply.code(204).send();
    },
  );

  app.post(
    '/providers/:id/rebind',
    {
      schema: { summary: "Confirm a provider's changed issuer or user_id mapping", params, body: z.object({ rebind }) },
    },
    async (request) => ({
      changed: await rebindProvider(service, request.params.id, request.body.rebind, adminOf(request).actor),
    }),
  );

  app.post('/providers/:id/test', { schema: { summary: 'Test the connection', params } }, async (request) =>
    testConnection(service, await requireProvider(service, request.params.id)),
  );

  app.post(
    '/providers/:id/test-login',
    { schema: { summary: 'Create a one-time link for a test sign-in', params } },
    async (request, reply) =>
      reply.code(201).send(await createTestLogin(service, request.params.id, adminOf(request).actor)),
  );

  app.get(
    '/providers/:id/test-login/:test',
    { schema: { summary: 'Read the result of a test sign-in', params: params.extend({ test: z.string() }) } },
    async (request) => {
      const report = await readTestReport(service, request.params.id, request.params.test);
      return { finished: report !== undefined, ...report };
    },
  );

  app.post(
    '/providers/:id/explain',
    {
      schema: {
        summary: 'Apply the attribute map and access rules to a sample profile',
        params,
        body: z.object({ profile: z.record(z.string(), z.unknown(), 'must be a JSON object.') }),
      },
    },
    async (request) => explain(service, await requireProvider(service, request.params.id), request.body.profile),
  );
};
