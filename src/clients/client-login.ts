// A login at a provider on behalf of a client's authorization request.
import { withoutEmpty } from '../base/json.js';
import type { Core } from '../core.js';
import type { Provider } from '../providers/definition.js';
import { skipBroken } from '../providers/registry.js';
import type { Session } from '../store/sessions.js';
import { authorizationRequests } from './authorization-request.js';
import { type Authorization, isTooOld } from './authorize.js';
import type { ClientContext } from './issuer.js';
import { requestIsOver } from './waiting-requests.js';

/** Where the request goes on after a detour. */
export const resumeUrl = ({ config }: Core, id: string): string =>
  `${config.oidc.issuer}/resume?request=${encodeURIComponent(id)}`;

/** The provider to go to without asking, if there is an obvious one. */
export async function providerFor(
  { providers }: ClientContext,
  { client, request }: Authorization,
  session: Session | undefined,
): Promise<string | undefined> {
  if (request.provider) return request.provider;
  const routed = request.loginHint && (await providers.forEmail(request.loginHint));
  if (routed) return routed;
  const allowed = client.allowed_providers;
  const own = request.prompt.includes('select_account') ? undefined : session?.provider;
  const id = allowed?.length === 1 ? allowed[0] : own;
  return id && (await providers.find(id).catch(skipBroken))?.enabled ? id : undefined;
}

/** The client's demands, as parameters for the provider. The request is kept for as long as the login may take. */
export async function demandsOn(
  context: ClientContext,
  provider: Provider,
  id: string,
  session: Session | undefined,
  isSwitch: boolean,
) {
  const request = await authorizationRequests.find(context, id);
  if (!request) throw requestIsOver();
  await authorizationRequests.save(context, request, id);

  const { prompt, maxAge } = request;
  // Many providers ignore max_age, and more of them know prompt.
  const mustAuthenticate = prompt.includes('login') || maxAge === 0 || (session && isTooOld(context, request, session));
  const prompts = [
    mustAuthenticate && 'login',
    prompt.includes('select_account') && (provider.quirks.switchPrompt ?? 'select_account'),
    isSwitch && (provider.quirks.switchPrompt ?? 'login'),
  ];
  return withoutEmpty({
    prompt: [...new Set(prompts.filter(Boolean))].join(' '),
    max_age: maxAge?.toString() ?? '',
  }) as Record<string, string>;
}

export async function noteLogin(context: Core, id: string, session: Session): Promise<void> {
  const request = await authorizationRequests.find(context, id);
  if (request) await authorizationRequests.save(context, { ...request, freshSession: session.id }, id);
}
