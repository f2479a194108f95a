// A dry run of a sign-in to a client: the same decisions as a real request, with nothing written.
import { z } from 'zod';
import { requireUser } from '../accounts/users.js';
import { hasCode } from '../base/errors.js';
import type { Json } from '../base/json.js';
import * as value from '../base/values.js';
import { entitleToGrant } from '../clients/authorize.js';
import { accessClaims, identityClaims } from '../clients/claims.js';
import type { Client } from '../clients/client.js';
import { lacksConsent } from '../clients/consent.js';
import type { ClientContext } from '../clients/issuer.js';
import { type Access, requestedAccess, splitScope } from '../clients/scope.js';
import type { Principal } from '../sessions/principal.js';
import { fitGroups } from '../tokens/mint.js';
import { requireDefinition } from './definitions.js';
import { possibleLogins } from './possible-logins.js';

export const clientQuestion = z.strictObject({
  user: value.text().describe('An id or a username.'),
  scope: z
    .preprocess((given) => (Array.isArray(given) ? given.join(' ') : given), value.text(2048))
    .optional()
    .describe('As in a request. The default is every scope that the client may have.'),
  resource: value.text(2048).optional().describe("A resource's URL or id."),
});

export interface ClientExplanation {
  allowed: boolean;
  reason: string;
  /** The provider that the user would sign in through. */
  provider?: string | null;
  resource?: string | null;
  scope?: string[];
  /** What was asked for, and would not be granted. */
  dropped_scope?: string[];
  needs_consent?: boolean;
  /** What the ID token and userinfo say of the user. Null without the `openid` scope. */
  claims?: Json | null;
  access_claims?: Json;
}

const refused = (reason: string): ClientExplanation => ({ allowed: false, reason });

async function explainLogin(context: ClientContext, principal: Principal, access: Access, asked: string[]) {
  const { provider } = principal.session;
  const entitlement = await entitleToGrant(context, principal, access);
  if ('refusal' in entitlement) return { ...refused(entitlement.refusal), provider };
  const { scope, resource } = entitlement;
  return {
    allowed: true,
    reason: `${principal.user.username} gets in${provider ? `, signed in through ${provider}` : ''}.`,
    provider,
    resource: resource?.id ?? null,
    scope,
    dropped_scope: [...new Set([...asked, ...access.scope])].filter((name) => !scope.includes(name)),
    needs_consent: await lacksConsent(context, entitlement),
    claims: scope.includes('openid') ? fitGroups(context, await identityClaims(context, entitlement)) : null,
    access_claims: fitGroups(context, await accessClaims(context, entitlement)),
  };
}

function obstacleIn({ enabled, problem, grant_types }: Client): string | undefined {
  if (!enabled) return ['The client is turned off.', problem].filter(Boolean).join(' ');
  const signsIn = grant_types.includes('authorization_code') || grant_types.includes('device_code');
  return signsIn ? undefined : "The client's grant_types include none that signs a user in.";
}

/** A user with several providers gets the first that lets them in. */
export async function explainClient(
  context: ClientContext,
  id: string,
  question: z.output<typeof clientQuestion>,
): Promise<ClientExplanation> {
  const client = requireDefinition(context.oidc.clients, id);
  const user = await requireUser(context, question.user);
  const obstacle = obstacleIn(client);
  if (obstacle) return refused(obstacle);

  const { resource, scope = client.scopes.join(' ') } = question;
  let access: Access;
  try {
    access = requestedAccess(
      context,
      client,
      resource ? [context.oidc.resources.find(resource)?.url ?? resource] : [],
      scope,
    );
  } catch (error) {
    if (hasCode(error, 'invalid_target', 'invalid_scope')) return refused(error.message);
    throw error;
  }

  let explanation = refused(`${user.username} is disabled, or no provider admits them.`);
  for (const principal of await possibleLogins(context, user)) {
    explanation = await explainLogin(context, principal, access, splitScope(scope));
    if (explanation.allowed) break;
  }
  return explanation;
}
