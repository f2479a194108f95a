// RFC 8693: a workload trades its own OIDC token for a short-lived one of ours.

import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { describeError, PassmintError } from '../base/errors.js';
import { matchesGlob } from '../base/glob.js';
import { type Json, lookUp } from '../base/json.js';
import { MINUTE } from '../base/time.js';
import { recordEvent } from '../events/record.js';
import { claimsOf, idOf } from '../providers/oauth/provider-tokens.js';
import { CLOCK_TOLERANCE } from '../providers/oauth/upstream.js';
import { retryOnRace, StaleRead, transaction } from '../store/transactions.js';
import { findWorkloads, holdWorkload, type Workload } from '../store/workloads.js';
import { TOKEN_ORIGINS } from '../tokens/claims.js';
import { mintResponse, type TokenAnswer } from '../tokens/mint.js';
import type { Grant, GrantContext, TokenRequest } from './grant.js';
import { narrowToScope } from './scope.js';

const LIFETIME = 15 * MINUTE;
const TYPE = 'urn:ietf:params:oauth:token-type:';

/** The caller learns nothing of the rules. Section 2.2.2 names this error for a token that is not accepted. */
const refusal = (detail: string) =>
  new PassmintError('invalid_request', { message: 'The subject token is invalid, or no rule accepts it.', detail });

function checkRequest({ config }: GrantContext, request: TokenRequest['body']): string {
  const wrong = (message: string) => new PassmintError('invalid_request', { message });
  const isOneOf = (type: string | undefined, names: string[]) => names.some((name) => type === TYPE + name);
  if (!request.subject_token) throw wrong('subject_token: is required.');
  if (!isOneOf(request.subject_token_type, ['jwt', 'id_token']))
    throw wrong(`subject_token_type: must be ${TYPE}jwt or ${TYPE}id_token.`);
  if (request.requested_token_type && !isOneOf(request.requested_token_type, ['jwt', 'access_token'])) {
    throw wrong(`requested_token_type: must be ${TYPE}access_token or ${TYPE}jwt.`);
  }
  if (request.actor_token) throw wrong('actor_token: delegation is not supported.');
  if ([request.audience, request.resource].some((target) => target && target !== config.jwt.audience))
    throw new PassmintError('invalid_target');
  return request.subject_token;
}

const fits = ({ audience, match }: Workload, claims: Json) =>
  [claims.aud].flat().includes(audience) &&
  Object.entries(match).every(([claim, glob]) =>
    [lookUp(claims, claim)]
      .flat()
      .some((value) => /^(string|number|boolean)$/.test(typeof value) && matchesGlob(glob, String(value))),
  );

/** The first rule, by id, that the token fits. No issuer is asked for keys before a rule names it. */
async function acceptedBy(
  { config, db, issuerKeys }: GrantContext,
  token: string,
): Promise<{ rule: Workload; claims: Json }> {
  try {
    const claims = claimsOf(token);
    if ('events' in claims) throw refusal('The token is a logout or other event token, not an identity token.');
    if (claims.iss === config.oidc.issuer)
      throw refusal("Tokens of Passmint's own OpenID provider cannot be exchanged.");
    const rules = await findWorkloads(db, 'issuer', idOf(claims.iss) ?? '');
    const rule = rules.find((candidate) => fits(candidate, claims));
    if (!rule)
      throw refusal(
        rules.length > 0 ? "No rule matches the token's audience and claims." : "No rule names the token's issuer.",
      );
    const { issuer, audience } = rule;
    await issuerKeys(rule)(token, {
      issuer,
      audience,
      requiredClaims: ['exp', 'sub'],
      clockTolerance: CLOCK_TOLERANCE,
    });
    return { rule, claims };
  } catch (error) {
    throw error instanceof PassmintError ? error : refusal(`The token was refused: ${describeError(error)}.`);
  }
}

export const tokenExchangeGrant: Grant = {
  type: 'urn:ietf:params:oauth:grant-type:token-exchange',
  issue: (context, { body }) => retryOnRace(() => exchangeToken(context, body)),
};

async function exchangeToken(context: GrantContext, request: TokenRequest['body']): Promise<TokenAnswer> {
  const { rule, claims } = await acceptedBy(context, checkRequest(context, request));
  const { username } = rule;
  const permissions = narrowToScope(rule.permissions, request.scope);
  if (permissions.length === 0 && request.scope?.trim()) throw new PassmintError('invalid_scope');
  const subject = idOf(claims.sub);
  const response = await mintResponse(context, {
    claims: {
      sub: username,
      username,
      permissions,
      provider: TOKEN_ORIGINS.workload,
      provider_user_id: subject,
      sid: randomUUID(),
    },
    notAfter: context.clock() + LIFETIME,
  });
  await transaction(context.db, async (tx) => {
    // The rule may have been changed or deleted while the issuer's keys were fetched.
    if (!isDeepStrictEqual(await holdWorkload(tx, rule.id), rule)) throw new StaleRead();
    await recordEvent(context, tx, 'token.exchanged', { workload: rule.id, username, issuer: rule.issuer, subject });
  });
  const issued_token_type = request.requested_token_type || `${TYPE}access_token`;
  return { ...response, issued_token_type, ...(permissions.length > 0 && { scope: permissions.join(' ') }) };
}
