import { CompactSign } from 'jose/jws/compact/sign';
import { PassmintError } from '../base/errors.js';
import { type Json, without, withoutEmpty } from '../base/json.js';
import { timedId } from '../base/random.js';
import { SECOND, toSeconds } from '../base/time.js';
import { runHook } from '../events/hooks.js';
import type { Config } from '../server/load-config.js';
import type { Service } from '../service.js';
import type { User } from '../store/users.js';
import { type Claims, OWN_CLAIMS } from './claims.js';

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

export const userClaims = ({ config }: Service, user: User) => ({
  sub: config.jwt.subject === 'id' ? user.id : user.username,
  username: user.username,
  uid: user.id,
  email: user.email ?? undefined,
  email_verified: user.email ? user.email_verified : undefined,
  name: user.profile.display_name,
  team: user.team ?? undefined,
});

function askHook(config: Config, name: 'claims' | 'tokenResponse', { user, data }: Draft, claims: Claims) {
  const hook = config.hooks[name];
  return hook && runHook(name, hook, { claims, user, data }, config.outbound.timeout);
}

/** The claims of a token that would be minted now. */
export async function draftClaims({ config, clock }: Service, draft: Draft): Promise<Claims> {
  const now = clock();
  const iat = toSeconds(now);
  const exp = toSeconds(Math.min(iat * SECOND + config.jwt.ttl, draft.notAfter ?? Number.POSITIVE_INFINITY));
  if (exp <= iat) throw new PassmintError('invalid_token');
  const own = withoutEmpty({
    iss: config.jwt.issuer,
    aud: config.jwt.audience,
    ...draft.claims,
    iat,
    nbf: iat,
    exp,
    jti: timedId(now),
  });
  const claims = draft.custom ? { ...own, ...without(draft.custom, OWN_CLAIMS) } : own;
  const added = await askHook(config, 'claims', draft, claims);
  return added ? { ...claims, ...without(added, OWN_CLAIMS) } : claims;
}

export async function mint(service: Service, draft: Draft): Promise<Minted> {
  const claims = await draftClaims(service, draft);
  const { kid, algorithm, privateKey } = await service.keys.signer(claims.exp * SECOND);
  const token = await new CompactSign(Buffer.from(JSON.stringify(claims)))
    .setProtectedHeader({ alg: algorithm, typ: 'JWT', kid })
    .sign(privateKey);
  return { token, claims };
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

const ANSWER_FIELDS = ['refresh_token', 'logout_url', 'provider_tokens', 'issued_token_type', 'data', 'error'];

/** Mints, and runs the `tokenResponse` hook. Callers do this before they spend anything, so a failing hook costs nothing. */
export async function mintAnswer(service: Service, draft: Draft): Promise<TokenAnswer> {
  const { config } = service;
  const { token, claims } = await mint(service, draft);
  const { username, provider, iat, exp } = claims;
  const answer = {
    token,
    access_token: token,
    token_type: 'Bearer',
    expires_in: exp - iat,
    username,
    provider,
  } as const;
  const added = await askHook(config, 'tokenResponse', draft, claims);
  return added ? { ...without(added, ANSWER_FIELDS), ...answer } : answer;
}

/** A time by which every token that exists now, and every token that one of them can buy, has expired. */
export const horizon = ({ config, clock, keys }: Service): number =>
  Math.max(clock() + config.sessionTtl + config.jwt.ttl, ...keys.all().map(({ used_until }) => used_until));
