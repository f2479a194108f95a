// Only a login shows whether a provider gives refresh tokens. What the last one showed is kept for the connection test.
import { digest } from '../base/random.js';
import { DAY } from '../base/time.js';
import type { Core } from '../core.js';
import { addTicket, findTicket, spendTicket } from '../store/tickets.js';
import type { Provider } from './definition.js';
import type { Finding } from './diagnosis.js';
import { upstreamOf } from './oauth/upstream.js';

const CONSEQUENCE = 'so a session lasts only as long as recheck';
const FIX =
  'Allow refresh tokens and offline_access for this client at the provider. If it wants another scope or parameter for them, add that to scope or authorize_params.';

const noteFor = ({ id, upstream }: Provider) => digest(`no refresh token ${id} ${upstream}`);

export async function noteRefreshToken({ db, clock, log }: Core, provider: Provider, wasGiven: boolean): Promise<void> {
  if (wasGiven) return void (await spendTicket(db, noteFor(provider), 0));
  log.warn({ provider: provider.id }, `The provider gave no refresh token, ${CONSEQUENCE}. ${FIX}`);
  await addTicket(db, { hash: noteFor(provider), user_id: null, expires_at: clock() + 30 * DAY });
}

export async function refreshTokenFinding({ db, clock, outbound }: Core, provider: Provider): Promise<Finding> {
  const check = 'recheck';
  const warning = (cause: string): Finding => ({
    check,
    status: 'warning',
    detail: `${cause}, ${CONSEQUENCE}.`,
    fix: FIX,
  });
  if (await findTicket(db, noteFor(provider), clock())) return warning('The last login gave no refresh token');
  const metadata = await upstreamOf(outbound, provider)
    .metadata()
    .catch(() => undefined);
  if (metadata?.grantTypes.length && !metadata.grantTypes.includes('refresh_token'))
    return warning('The provider lists no refresh_token grant. It will give no refresh token');
  const detail = 'Logins ask for a refresh token. If one gets none, its session lasts only as long as recheck.';
  return { check, status: metadata ? 'ok' : 'skipped', detail };
}
