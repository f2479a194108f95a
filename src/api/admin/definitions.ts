import { z } from 'zod';
import { mapPage } from '../../base/paging.js';
import type { Catalog } from '../../clients/catalog.js';
import type { Defined } from '../../clients/definition.js';
import { pageQuery, idParams as params } from '../../http/schemas.js';
import type { App, Routes } from '../../http/types.js';
import { secretRequest } from '../../manage/client-settings.js';
import {
  deleteDefinition,
  listDefinitions,
  renewClientSecret,
  requireDefinition,
  saveDefinition,
  viewDefinition,
} from '../../manage/definitions.js';
import type { Service } from '../../service.js';
import { adminOf } from './guard.js';

/** The routes that clients, resources and sites all have. */
export function definitionRoutes<Item extends Defined>(app: App, service: Service, catalog: Catalog<Item>): void {
  const { name, fields } = catalog.kind;
  const url = `/${name}s/:id`;
  // The fields are checked when the definition is saved, so that all problems come in one response.
  const body = z.looseObject(
    Object.fromEntries(
      Object.entries(fields)
        .filter(([, { secret }]) => !secret)
        .map(([field, { meaning }]) => [field, z.unknown().optional().describe(meaning)]),
    ),
  );

  app.get(`/${name}s`, { schema: { summary: `List ${name}s`, querystring: pageQuery } }, (request) =>
    mapPage(listDefinitions(catalog, request.query), viewDefinition),
  );

  app.get(url, { schema: { summary: `Read a ${name}`, params } }, (request) =>
    viewDefinition(requireDefinition(catalog, request.params.id)),
  );

  for (const [method, mode, summary] of [
    ['PUT', 'replace', `Add or replace a ${name}`],
    ['PATCH', 'merge', `Change the given fields of a ${name}; null removes a field`],
  ] as const) {
    app.route({
      method,
      url,
      schema: { summary, params, body },
      async handler(request, reply) {
        const how = { mode, actor: adminOf(request).actor };
        const { item, created, secret } = await saveDefinition(service, catalog, request.params.id, request.body, how);
        return reply.code(created ? 201 : 200).send({ ...viewDefinition(item), secret });
      },
    });
  }

  app.delete(url, { schema: { summary: `Delete a ${name}`, params } }, async (request, reply) => {
    await deleteDefinition(service, catalog, request.params.id, adminOf(request).actor);
    return reply.code(204).send();
  });
}

export const clientRoutes: Routes = (app, service) => {
  definitionRoutes(app, service, service.oidc.clients);
  definitionRoutes(app, service, service.oidc.resources);

  app.post(
    '/clients/:id/secret',
    { schema: { summary: 'Give a client a new secret', params, body: secretRequest } },
    (request) => renewClientSecret(service, request.params.id, request.body.grace ?? 0, adminOf(request).actor),
  );
};
