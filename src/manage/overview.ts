// What the console's first page shows: figures, the causes of failed logins, and what deserves attention.
import { LRUCache } from 'lru-cache';
import type { AccountContext } from '../accounts/context.js';
import { ADMIN } from '../accounts/permissions.js';
import { DAY, HOUR, MINUTE } from '../base/time.js';
import type { Core } from '../core.js';
import { isLoopback, isPlainHttp } from '../outbound/urls.js';
import { listEvents } from '../store/audit.js';
import { countEvents, countOpenSessions, countPendingUsers, countUsers } from '../store/statistics.js';
import { listUsers } from '../store/user-list.js';
import { inspectProvider, viewProvider } from './provider-views.js';

export const DAYS_SHOWN = 14;
export const FAILURES_READ = 1000;
const CAUSES_SHOWN = 5;
const PROVIDERS_CHECKED = 100;
/** A smaller count is quick enough to repeat, and so is always exact. */
const WORTH_KEEPING = 10_000;

export interface Day {
  start: number;
  logins: number;
  failures: number;
}

/** The provider and the detail are those of the latest failure with this reason. */
export interface Cause {
  reason: string;
  count: number;
  provider?: string;
  detail?: string;
}

export interface Warning {
  text: string;
  provider?: string;
}

/** Gives the function that counts. Large counts are kept for a minute, or for an hour once their day is over. */
export function createFigures({ clock, db }: Core) {
  const kept = new LRUCache<string, { count: number; until: number }>({ max: 100 });

  async function counted(name: string, lifetime: number, count: () => Promise<number>): Promise<number> {
    const known = kept.get(name);
    if (known && known.until > clock()) return known.count;
    const fresh = await count();
    if (fresh >= WORTH_KEEPING) kept.set(name, { count: fresh, until: clock() + lifetime });
    return fresh;
  }

  const eventsOn = (type: string, start: number) =>
    counted(`${type} ${start}`, start + DAY < clock() ? HOUR : MINUTE, () => countEvents(db, type, start, start + DAY));

  return async () => {
    const days: Day[] = [];
    for (let start = firstDay(clock()); days.length < DAYS_SHOWN; start += DAY) {
      const logins = await eventsOn('login.succeeded', start);
      days.push({ start, logins, failures: await eventsOn('login.failed', start) });
    }
    return {
      days,
      users: await counted('users', MINUTE, () => countUsers(db)),
      pending: await counted('pending', MINUTE, () => countPendingUsers(db)),
      sessions: await counted('sessions', MINUTE, () => countOpenSessions(db, clock())),
    };
  };
}

const firstDay = (now: number) => now - (now % DAY) - (DAYS_SHOWN - 1) * DAY;

/** Among the latest failures only, since the reason is not indexed. */
export async function commonestCauses({ clock, db }: Core): Promise<Cause[]> {
  const { items } = await listEvents(db, { type: 'login.failed', since: firstDay(clock()), limit: FAILURES_READ });
  const causes = new Map<string, Cause>();
  for (const { data } of items) {
    const { reason, provider, detail } = data as Partial<Cause>;
    // A deleted user's events have lost their reason.
    if (!reason) continue;
    const cause = causes.get(reason) ?? { reason, provider, detail, count: 0 };
    causes.set(reason, { ...cause, count: cause.count + 1 });
  }
  return [...causes.values()].sort((a, b) => b.count - a.count).slice(0, CAUSES_SHOWN);
}

async function warningsOfProvider(context: AccountContext, id: string, label: string): Promise<string[]> {
  const { provider, isBlocked } = await inspectProvider(context, id);
  if (!provider) return [`The settings of ${label} are no longer valid, so nobody can sign in through it.`];
  if (!provider.enabled) return [];
  return [
    isBlocked && `Logins through ${label} are refused until you confirm its changed issuer or user_id mapping.`,
    viewProvider(context, provider).open_to_anyone &&
      `Anyone with an account at ${label} can sign in and become a user. Add a rule, or require approval.`,
    provider.allow_http && `${label} may use plain HTTP. Anyone on the network path can then sign in as anyone.`,
  ].filter((text) => typeof text === 'string');
}

export async function findWarnings(context: AccountContext): Promise<Warning[]> {
  const { config, providers } = context;
  const warnings: Warning[] = [];
  if (isPlainHttp(config.baseUrl))
    warnings.push({ text: 'Cookies and tokens travel unencrypted. Set `OAUTH2_BASE_URL` to an https URL.' });
  const summaries = await providers.summaries();
  for (const { id, label } of summaries.slice(0, PROVIDERS_CHECKED))
    for (const text of await warningsOfProvider(context, id, label)) warnings.push({ text, provider: id });
  if (summaries.length > PROVIDERS_CHECKED)
    warnings.push({
      text: `Only the first ${PROVIDERS_CHECKED} providers were checked. Their list shows each status.`,
    });
  return warnings;
}

/** Which of the first steps are done. It looks only at the first users, since a store with more is long set up. */
export async function firstSteps({ config, db, providers }: AccountContext, isSeenByAdminUser: boolean) {
  const { items, next_cursor } = await listUsers(db, { limit: 100 });
  const isEstablished = isSeenByAdminUser || next_cursor !== null;
  return {
    provider: (await providers.summaries()).length > 0,
    login: isEstablished || items.some(({ last_login_at }) => last_login_at !== null),
    admin: isEstablished || items.some(({ permissions }) => permissions.includes(ADMIN)),
    address: !isLoopback(config.baseUrl),
  };
}
