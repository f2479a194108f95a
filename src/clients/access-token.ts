// Access tokens of the OpenID provider (RFC 9068).

import type { Json } from '../base/json.js';
import { digest } from '../base/random.js';
import type { Core } from '../core.js';
import type { Checked } from '../tokens/checker.js';
import type { Claims } from '../tokens/claims.js';
import { fitGroups } from '../tokens/mint.js';
import { registeredClaims, signToken } from '../tokens/sign.js';
import type { Defined } from './definition.js';
import { isDynamicId } from './dynamic/ids.js';
import { ACCESS_TOKEN_TYPE, type ClientContext } from './issuer.js';
import type { Resource } from './resource.js';

type Context = Core & Pick<ClientContext, 'oidc' | 'revocations' | 'sites'>;

export interface AccessClaims extends Claims {
  aud: string;
  /** `site:<id>` in a site's token. */
  client_id: string;
  scope?: string;
  /** What the token ends with: its grant or, in a site's token, its session. */
  grant_id: string;
}

export type AccessToken = Checked & { claims: AccessClaims };

export interface TokenDraft {
  audience: string;
  claims: Json & { sub: string };
  /** Default: `OIDC_TOKEN_TTL`. */
  ttl?: number;
  notAfter?: number;
}

/** Not inside a transaction, since the key ring may have to write. */
export async function signAsIssuer(context: Context, typ: string, draft: TokenDraft) {
  const { config, clock, oidc } = context;
  const { audience, ttl = config.oidc.ttl, notAfter } = draft;
  await oidc.prepareKeys();
  const registered = registeredClaims({ issuer: config.oidc.issuer, audience, typ, ttl }, clock(), notAfter);
  const claims = fitGroups(context, { ...draft.claims, ...registered });
  return { token: await signToken(oidc.keys, typ, claims), claims };
}

export const signAccessToken = (
  context: Context,
  draft: TokenDraft & { claims: Pick<AccessClaims, 'client_id' | 'grant_id'> },
) => signAsIssuer(context, ACCESS_TOKEN_TYPE, draft);

export const userinfoUrl = ({ config }: Pick<Core, 'config'>): string => `${config.oidc.issuer}/userinfo`;

export const isSiteToken = ({ client_id }: AccessClaims): boolean => client_id.startsWith('site:');

/**
 * How the id of a grant ends. It ties the grant to the epochs of its client and resource, so that turning either off
 * ends all their tokens at once, however many there are, and whatever is being issued at that moment.
 */
export function grantSuffix(client: Defined | undefined, resource: Defined | undefined): string {
  return `.${digest(`${client?.epoch ?? ''} ${resource?.epoch ?? ''}`).slice(0, 8)}`;
}

/** The resource that a token is for. A site's token is for none, even where a resource has the site's URL. */
export const resourceOf = ({ oidc }: Context, claims: AccessClaims): Resource | undefined =>
  isSiteToken(claims) ? undefined : oidc.resourceAt(claims.aud);

/** Reads no database. It accepts any audience, so callers compare that, as with `resourceOf`. */
export function checkAccessToken(context: Context, token: string): AccessToken | undefined {
  const checked = context.oidc.checker.check(token) as AccessToken | undefined;
  if (!checked || context.revocations.removals.cover(null, checked.claims.sub)) return undefined;
  const { aud, client_id, grant_id, site_epoch } = checked.claims;
  if (isSiteToken(checked.claims)) {
    const site = context.sites.find(client_id.slice('site:'.length));
    return site?.enabled && site_epoch === grantSuffix(site, undefined) ? checked : undefined;
  }
  // A dynamic client is in no catalog, and has no epoch.
  const client = context.oidc.clients.find(client_id);
  const resource = resourceOf(context, checked.claims);
  const isAdmitted = client ? client.enabled : resource?.dynamic_clients && isDynamicId(context, client_id);
  const isServed = isAdmitted && (resource ? resource.enabled : aud === userinfoUrl(context));
  return isServed && grant_id.endsWith(grantSuffix(client, resource)) ? checked : undefined;
}
