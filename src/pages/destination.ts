// What a login is for, in words that a link cannot choose.
import { authorizationRequests } from '../clients/authorization-request.js';
import { findClient } from '../clients/lookup.js';
import { allowedOrNone } from '../http/return-url.js';
import type { Service } from '../service.js';
import type { Translator } from './messages/translator.js';

/** `asked` holds the login URL's parameters. Passmint's own pages need no name. */
export async function destinationOf(service: Service, t: Translator, asked: Record<string, string>) {
  if (!asked.client_request) return nameOfUrl(service, asked.next);
  const request = await authorizationRequests.find(service, asked.client_request);
  const client = await findClient(service, request?.client_id, { orNew: true });
  // A dynamic client has chosen its own name.
  return client?.dynamic ? `${client.label} (${client.dynamic.host ?? t('consent.unverified')})` : client?.label;
}

function nameOfUrl(service: Service, next: string | undefined): string | undefined {
  const { config, sites } = service;
  const url = URL.parse(allowedOrNone(service, next) ?? '');
  if (!url) return undefined;
  if (url.href.startsWith(`${config.publicUrl}/handoff?`))
    return nameOfUrl(service, url.searchParams.get('next') ?? '');
  if (url.href.startsWith(`${config.publicUrl}/`)) return undefined;
  return sites.atOrigin(url.origin)?.site.label ?? url.host;
}
