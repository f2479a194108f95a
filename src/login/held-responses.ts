// A SAML response that is posted from another site may come without the login cookie. It must not go into a URL, so it
// waits with its pending login while the browser is redirected and comes back with the cookie.
import { digest, randomSecret, secretsMatch } from '../base/random.js';
import type { Core } from '../core.js';
import { findPendingLogin, updatePendingLogin } from '../store/pending-logins.js';

async function openLogin({ db, clock }: Core, state: string) {
  const row = await findPendingLogin(db, digest(state));
  return row && !row.used && row.expires_at > clock() ? (JSON.parse(row.request) as { held?: string }) : undefined;
}

/**
 * Gives the ticket that collects it. Whoever began the login knows the state, so the state alone would hand them the
 * response of anyone whom they had lured to the identity provider.
 */
export async function holdResponse(core: Core, state: string, response: string): Promise<string | undefined> {
  const request = await openLogin(core, state);
  if (!request) return undefined;
  const ticket = randomSecret();
  const held = await core.vault.seal(JSON.stringify({ ticket, response }));
  await updatePendingLogin(core.db, digest(state), JSON.stringify({ ...request, held }));
  return ticket;
}

/** A ticket is used up by the first browser that shows it, also if that is the wrong one. */
export async function collectResponse(core: Core, state: string, ticket: string): Promise<string | undefined> {
  const { held, ...request } = (await openLogin(core, state)) ?? {};
  const waiting = held && JSON.parse(await core.vault.open(held));
  if (!waiting || !secretsMatch(waiting.ticket, ticket)) return undefined;
  await updatePendingLogin(core.db, digest(state), JSON.stringify(request));
  return waiting.response;
}
