import { PassmintError } from '../base/errors.js';
import { idParams } from '../http/schemas.js';
import type { Routes } from '../http/types.js';
import { protocolOf } from '../providers/protocols.js';

export const samlRoutes: Routes = (app, service) => {
  const schema = { tags: ['Login'], summary: "Passmint's metadata, for a SAML identity provider", params: idParams };
  app.get('/saml/:id/metadata', { schema }, async (request, reply) => {
    // Also for a provider that is turned off, so that it can be registered first.
    const provider = await service.providers.find(request.params.id);
    const xml = provider && (await (await protocolOf(service, provider)).ownMetadata?.());
    if (!xml) throw new PassmintError('unknown_provider', { message: 'There is no SAML provider with this id.' });
    return reply.type('application/samlmetadata+xml; charset=utf-8').send(xml);
  });
};
