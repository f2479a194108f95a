// A login between its start and the provider's response. The store holds only hashes of its state and of the browser's cookie.
import type { AccountContext } from '../accounts/context.js';
import { PassmintError } from '../base/errors.js';
import { digest, secretsMatch } from '../base/random.js';
import type { Core } from '../core.js';
import type { Provider } from '../providers/definition.js';
import type { LoginAttempt } from '../providers/protocol.js';
import { findPendingLogin, insertPendingLogin, spendPendingLogin, trimPendingLogins } from '../store/pending-logins.js';

const LOGINS_PER_BROWSER = 64;

export interface Intent {
  next?: string;
  data?: string;
  /** The app for which forward auth began this login. */
  proxyOrigin?: string;
  /** The id of a test sign-in, which ends in a report and not in a session. */
  test?: string;
  /** The authorization request of a client that this login is for. It mints no JWT. */
  client?: { request: string; demands: Record<string, string> };
  /** What `ui_locales` asked for, for the page that a failure ends on. */
  language?: string;
  /** The signed-in user who is connecting a provider. */
  connectTo?: string;
  /** The browser's session at the start. A cross-site POST to the callback does not carry its cookie. */
  previousSession?: string;
  /** For the app flow, in which an app receives the provider's redirect. */
  app?: { redirectUri: string; challenge?: string };
}

export interface PendingLogin extends Intent {
  provider: Provider;
  attempt: LoginAttempt & { verifier: string };
  /** The same for logins that one browser finishes at the same moment. */
  browserId?: string;
}

/** The nonce and the PKCE verifier are keyed hashes of the state, so they need not be stored. */
export const attemptOf = ({ vault }: Core, provider: Provider, { app, client }: Intent, state: string) => ({
  state,
  nonce: vault.hash('nonce', state),
  verifier: vault.hash('pkce', state),
  redirectUri: app?.redirectUri ?? provider.redirect_uri,
  demands: client?.demands,
});

/** The secret in a browser's login cookie. */
export interface BrowserBinding {
  secret: string;
  isNew: boolean;
}

export async function storeLogin(
  { config, clock, db }: Core,
  provider: Provider,
  intent: Intent,
  state: string,
  browser: BrowserBinding | undefined,
): Promise<void> {
  const binding = browser ? digest(browser.secret) : null;
  const request = JSON.stringify({ ...intent, provider: provider.id, upstream: provider.upstream });
  await insertPendingLogin(db, {
    hash: digest(state),
    binding,
    request,
    used: 0,
    expires_at: clock() + config.stateTtl,
  });
  if (binding && !browser?.isNew) await trimPendingLogins(db, binding, LOGINS_PER_BROWSER);
}

/** What a callback brings that ties it to a login. */
export interface CallbackInput {
  state: string | null | undefined;
  /** The provider whose callback was called. */
  provider: string | undefined;
  /** The secrets in the browser's login cookies. */
  cookies: string[];
  app?: { verifier?: string };
}

/** Spends a state, once, for the browser and the provider that it was made for. */
export async function takeLogin(context: AccountContext, input: CallbackInput): Promise<PendingLogin> {
  const { clock, config, db, providers } = context;
  const { state, cookies } = input;
  const row = state ? await findPendingLogin(db, digest(state)) : undefined;
  if (!state || !row) throw new PassmintError('invalid_state');
  if (row.used) throw new PassmintError('state_replayed');
  if (row.expires_at <= clock()) throw new PassmintError('state_expired');

  const {
    provider: id,
    upstream,
    ...intent
  }: Intent & { provider: string; upstream: string } = JSON.parse(row.request);
  if (Boolean(intent.app) !== Boolean(input.app))
    throw new PassmintError('invalid_state', {
      detail: 'The login was started with /login and finished with the app flow, or the other way round.',
    });
  if (id !== input.provider) throw new PassmintError('provider_mismatch');
  const { binding } = row;
  if (binding && cookies.length === 0) {
    const detail = `The login cookie did not come back. Logins must start and end at ${config.baseUrl} (OAUTH2_BASE_URL).`;
    throw new PassmintError('cookie_missing', { detail });
  }
  if (binding && !cookies.some((secret) => secretsMatch(digest(secret), binding)))
    throw new PassmintError('browser_mismatch');
  checkVerifier(intent.app?.challenge, input.app?.verifier);

  // A provider can be tested before it is turned on.
  const provider = (intent.test && (await providers.find(id))) || (await providers.require(id));
  if (provider.upstream !== upstream)
    throw new PassmintError('provider_mismatch', { detail: 'The provider was changed during the login.' });
  if (!(await spendPendingLogin(db, row.hash))) throw new PassmintError('state_replayed');
  const attempt = attemptOf(context, provider, intent, state);
  const browserId = cookies.map((secret) => digest(`browser ${secret}`)).sort()[0];
  return { ...intent, provider, browserId, attempt: { ...attempt, verifier: input.app?.verifier ?? attempt.verifier } };
}

/** What a login was for, even one that has expired, so that its failure can lead back there. */
export async function intentOf({ db }: Core, state: string | null): Promise<Intent | undefined> {
  const row = state ? await findPendingLogin(db, digest(state)) : undefined;
  return row && !row.used ? JSON.parse(row.request) : undefined;
}

/** Checked here too, since some providers ignore PKCE. A verifier with no challenge is a downgrade (RFC 9700, 4.8). */
function checkVerifier(challenge: string | undefined, verifier: string | undefined): void {
  if (challenge && verifier ? secretsMatch(digest(verifier), challenge) : !challenge && !verifier) return;
  throw new PassmintError('invalid_grant', {
    message: 'code_verifier: does not match the code_challenge that the login began with.',
  });
}
