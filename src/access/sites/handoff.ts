// Carries a session from Passmint's host to a host that its cookies do not reach, by a code that works once.
import { PassmintError } from '../../base/errors.js';
import { digest, randomSecret, secretsMatch } from '../../base/random.js';
import { MINUTE, toSeconds } from '../../base/time.js';
import { writeAs } from '../../events/actor.js';
import { latestPrincipal, type Principal } from '../../sessions/principal.js';
import { actorOf, assertMayDelegate } from '../../sessions/rights-at-write.js';
import { countRedeemed, insertHandoff, markRedeemed, spendHandoff } from '../../store/handoffs.js';
import { withProof } from '../../store/vault.js';
import type { SiteContext, SiteHost } from './directory.js';
import { siteCookieValue } from './site-cookie.js';

const CODE_TTL = MINUTE;
const CODES_PER_SESSION = 100;
/** A browser that has been handed off to one page this often, and is back within a minute, keeps no site cookie. */
const REPEATS = 2;

const cookieMissing = (origin: string) =>
  new PassmintError('cookie_missing', {
    message: `A cookie for ${origin} did not come back. Allow cookies for that site, and try again.`,
  });

/**
 * Anyone can send a code, and a check cannot rely on the visitor's address for a rate limit. So a code proves its own
 * origin and expiry, and only one that was issued within the last minute costs a write to the database.
 */
function refuseForgedOrExpired(context: SiteContext, code: string): void {
  const [secret, expiresAt] = code.split('.', 2);
  if (!secretsMatch(code, withProof(context.vault, 'handoff', `${secret}.${expiresAt}`)))
    throw new PassmintError('invalid_state');
  if (Number(expiresAt) <= context.clock()) throw new PassmintError('state_expired');
}

/** `binding` is the hash of the secret in the binding cookie, and `next` is the page that was asked for. */
export async function issueCode(
  context: SiteContext,
  principal: Principal,
  { binding, next }: { binding: string; next: string },
): Promise<string> {
  const now = context.clock();
  const expires_at = now + CODE_TTL;
  const code = withProof(context.vault, 'handoff', `${randomSecret()}.${Math.floor(expires_at)}`);
  const row = { hash: digest(code), session_id: principal.session.id, binding, next, expires_at };
  const actor = actorOf(context, principal, (current) => assertMayDelegate(context, current));
  await writeAs(context.db, actor, async (tx) => {
    if ((await countRedeemed(tx, row, now)) >= REPEATS) throw cookieMissing(new URL(next).origin);
    await insertHandoff(tx, row, CODES_PER_SESSION);
  });
  return code;
}

/** The first attempt spends the code, right or wrong. `secrets` are those in the browser's binding cookies. */
export async function redeemCode(context: SiteContext, host: SiteHost, code: string, secrets: string[]) {
  const { clock, db } = context;
  refuseForgedOrExpired(context, code);
  const row = await spendHandoff(db, digest(code));
  if (!row || host.isOtherPort || new URL(row.next).origin !== host.origin) throw new PassmintError('invalid_state');
  if (secrets.length === 0) throw cookieMissing(host.origin);
  if (!secrets.some((secret) => secretsMatch(digest(secret), row.binding))) throw new PassmintError('browser_mismatch');
  const session = (await latestPrincipal(context, row.session_id))?.session;
  if (!session) throw new PassmintError('invalid_state');
  await markRedeemed(db, row.hash);
  const maxAge = toSeconds(session.expires_at - clock());
  return { cookie: siteCookieValue(context, host, session.id), maxAge, next: row.next };
}
