import { type Json, without, withoutEmpty } from '../base/json.js';
import { LIMITS } from '../base/limits.js';
import { runHook } from '../events/hooks.js';
import type { User } from '../store/users.js';
import { type Claims, OWN_CLAIMS } from './claims.js';
import type { TokenContext } from './context.js';
import { registeredClaims, signToken } from './sign.js';

/** What a token is to say, and how long it may last at most. */
export interface Draft {
  claims: Partial<Claims> & { sub: string; username: string };
  /** From the attribute map. */
  custom?: Json;
  notAfter?: number;
  /** For the hooks. */
  user?: User;
  data?: string;
}

export interface Minted {
  token: string;
  claims: Claims;
}

export const userClaims = ({ config }: TokenContext, user: User) => ({
  sub: config.jwt.subject === 'id' ? user.id : user.username,
  username: user.username,
  uid: user.id,
  email: user.email ?? undefined,
  email_verified: user.email ? user.email_verified : undefined,
  name: user.profile.display_name,
  team: user.team ?? undefined,
});

function askHook(
  { config, hooks }: TokenContext,
  name: 'claims' | 'tokenResponse',
  { user, data }: Draft,
  claims: Claims,
) {
  const hook = hooks[name];
  return hook && runHook(name, hook, { claims, user, data }, config.outbound.timeout);
}

/** The claims of a token that would be minted now. */
export async function draftClaims(context: TokenContext, draft: Draft): Promise<Claims> {
  const registered = registeredClaims(context.config.jwt, context.clock(), draft.notAfter);
  const own = withoutEmpty({ ...draft.claims, ...registered, nbf: registered.iat });
  const claims = draft.custom ? { ...own, ...without(draft.custom, OWN_CLAIMS) } : own;
  const added = await askHook(context, 'claims', draft, claims);
  return fitGroups(context, added ? { ...claims, ...without(added, OWN_CLAIMS) } : claims);
}

/** Groups are left out altogether, since a part of them would pass for the whole list. */
export function fitGroups<Given extends Partial<Claims>>({ log }: Pick<TokenContext, 'log'>, claims: Given): Given {
  if (!claims.groups || Buffer.byteLength(JSON.stringify(claims)) <= LIMITS.claimsBytes) return claims;
  log.warn(
    { uid: claims.uid, groups: claims.groups.length },
    'the groups are too large for a token and were left out; set groups_filter to keep fewer',
  );
  return { ...claims, groups: undefined, groups_omitted: true };
}

export async function mint(context: TokenContext, draft: Draft): Promise<Minted> {
  const claims = await draftClaims(context, draft);
  return { token: await signToken(context.keys, context.config.jwt.typ, claims), claims };
}

export interface TokenAnswer {
  token: string;
  access_token: string;
  token_type: 'Bearer';
  expires_in: number;
  username?: string;
  provider?: string;
  refresh_token?: string;
  [more: string]: unknown;
}

const RESPONSE_FIELDS = ['refresh_token', 'logout_url', 'provider_tokens', 'issued_token_type', 'data', 'error'];

/** Mints, and runs the `tokenResponse` hook. Callers do this before they spend anything, so a failing hook costs nothing. */
export const mintResponse = async (context: TokenContext, draft: Draft): Promise<TokenAnswer> =>
  toResponse(context, draft, await mint(context, draft));

export async function toResponse(context: TokenContext, draft: Draft, { token, claims }: Minted): Promise<TokenAnswer> {
  const { username, provider, iat, exp } = claims;
  const response = {
    token,
    access_token: token,
    token_type: 'Bearer',
    expires_in: exp - iat,
    username,
    provider,
  } as const;
  const added = await askHook(context, 'tokenResponse', draft, claims);
  return added ? { ...without(added, RESPONSE_FIELDS), ...response } : response;
}
