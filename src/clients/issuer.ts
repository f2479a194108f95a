// The second issuer. Its keys are its own, because many backends check nothing of a token but its signature.

import type { Json } from '../base/json.js';
import type { Core } from '../core.js';
import type { Hook } from '../events/hooks.js';
import type { SessionContext } from '../sessions/session.js';
import type { User } from '../store/users.js';
import { type Checker, createChecker } from '../tokens/checker.js';
import { createKeyRing, type KeyRing } from '../tokens/key-ring.js';
import type { Revocations } from '../tokens/revocations.js';
import { prepareKeys } from '../tokens/rotation.js';
import { type Catalog, createCatalog } from './catalog.js';
import { CLIENT, type Client } from './client.js';
import type { Defined } from './definition.js';
import type { Description } from './dynamic/description.js';
import { createDocumentReader } from './dynamic/documents.js';
import { RESOURCE, type Resource, resourceKey } from './resource.js';

export interface Issuer {
  clients: Catalog<Client>;
  resources: Catalog<Resource>;
  /** Also one that is turned off. */
  resourceAt(url: string): Resource | undefined;
  /** A dynamic client's metadata document, from the cache if it is there. */
  readDocument(url: string): Promise<Description>;
  keys: KeyRing;
  /** Use `checkAccessToken`, which also looks at the client and the resource. */
  checker: Checker;
  /** Until some definition uses the issuer, it has no key and its routes are not found. */
  isActive(): boolean;
  /** Lets the definitions of another catalog make the issuer active. */
  serve<Item extends Defined>(catalog: Catalog<Item>): void;
  /** Makes the first key, unless there is one. Not inside a transaction. */
  prepareKeys(): Promise<void>;
}

export interface ClientHooks {
  /** More claims for a client's ID token and userinfo, or for an access token. They never replace one that Passmint sets. */
  clientClaims?: Hook<
    { claims: Json; user?: User; client: string; resource?: string; scope: string[]; token: 'id' | 'access' },
    Json
  >;
}

/** What serving clients needs. */
export type ClientContext = SessionContext & {
  oidc: Issuer;
  hooks: ClientHooks;
  /** A site's token ends with its site. */
  sites: { find(id: string): Defined | undefined };
};

export const ACCESS_TOKEN_TYPE = 'at+jwt';

/** Call it before the feed starts. */
export async function createIssuer(
  core: Core,
  revocations: Revocations,
  fromEnvironment: { clients: Client[]; resources: Resource[] },
): Promise<Issuer> {
  const { issuer, ttl } = core.config.oidc;
  const { rotateEvery } = core.config.jwt;
  // An expired ID token still serves as a hint for as long as its session may last.
  const keepFor = core.config.sessionTtl;
  const keys = await createKeyRing(core, { table: 'oidc_keys', algorithm: 'RS256', ttl, rotateEvery, keepFor });
  const clients = createCatalog(core, CLIENT, fromEnvironment.clients);
  const resources = createCatalog(core, RESOURCE, fromEnvironment.resources);
  // The environment's come first in the list, and win over a stored one with the same URL.
  const byUrl = resources.derive((all) => new Map(all.toReversed().map((one) => [resourceKey(one.url), one])));

  const uses: (() => boolean)[] = [];
  const serve: Issuer['serve'] = (catalog) =>
    void uses.push(catalog.derive((all) => all.some(catalog.kind.usesIssuer)));
  serve(clients);
  serve(resources);

  let preparing: Promise<void> | undefined;
  return {
    clients,
    resources,
    resourceAt: (url) => byUrl().get(resourceKey(url)),
    readDocument: createDocumentReader(core),
    keys,
    checker: createChecker(core, keys, revocations, { issuer, typ: ACCESS_TOKEN_TYPE, sessionClaim: 'grant_id' }),
    isActive: () => uses.some((isUsed) => isUsed()),
    serve,
    async prepareKeys() {
      if (keys.current()) return;
      preparing ??= prepareKeys({ ...core, keys }).finally(() => {
        preparing = undefined;
      });
      await preparing;
    },
  };
}
