// A test sign-in: a real round trip to the provider that ends in a report, and not in a user or a session.
// An admin makes a one-time link. Whoever opens it signs in at the provider, but only admins can read the report.
import { describeError, PassmintError } from '../base/errors.js';
import type { Json } from '../base/json.js';
import { digest, randomSecret } from '../base/random.js';
import { MINUTE, toIso } from '../base/time.js';
import type { Core } from '../core.js';
import { type Actor, writeAs } from '../events/actor.js';
import type { PendingLogin } from '../login/pending-logins.js';
import { flatten } from '../providers/oauth/profile.js';
import { protocolOf } from '../providers/protocols.js';
import type { SessionContext } from '../sessions/session.js';
import { findTestLogin, insertTestLogin, saveTestResult, startTestLogin } from '../store/test-logins.js';
import { type Explanation, explainLayers } from './explain.js';
import { requireProvider } from './provider-views.js';

/** How long the link works, and how long the report is kept. */
const LIFETIME = 10 * MINUTE;

export interface TestReport extends Explanation {
  /** The provider's claims, before any mapping. Absent if the round trip itself failed. */
  received?: Json;
}

/** `next` gives the page on which the browser ends, from the test's id. */
export async function createTestLogin(
  context: SessionContext,
  providerId: string,
  actor: Actor,
  next?: (id: string) => string,
) {
  const { config, clock, db } = context;
  const provider = (await requireProvider(context, providerId)).id;
  const ticket = randomSecret();
  const id = digest(ticket);
  const expires_at = clock() + LIFETIME;
  const row = { id, provider, next: next?.(id) ?? `${config.publicUrl}/test-login/done`, expires_at };
  await writeAs(db, actor, (tx) => insertTestLogin(tx, { ...row, started: 0, result: null }));
  return { id, url: `${config.publicUrl}/test-login?ticket=${ticket}`, expires_at: toIso(expires_at) };
}

/** Spends the link. */
export async function redeemTestLogin({ config, clock, db }: Core, ticket: string) {
  const test = await startTestLogin(db, digest(ticket), clock(), clock() + config.stateTtl);
  if (test) return test;
  throw new PassmintError('invalid_credentials', { message: 'This link is used or expired. Start another test.' });
}

async function saveReport({ clock, db, vault }: Core, id: string, report: TestReport): Promise<void> {
  await saveTestResult(db, id, await vault.seal(JSON.stringify(report)), clock() + LIFETIME);
}

/** For a failure before the provider had said who this is. Failures of the service itself are thrown on. */
export function failTestLogin(core: Core, id: string, provider: string, error: unknown): Promise<void> {
  if (!(error instanceof PassmintError) || error.code === 'store_unavailable') throw error;
  const failure = { reason: error.code, detail: describeError(error) };
  return saveReport(core, id, { provider, fields: [], admitted: false, rule: 'provider', ...failure });
}

export async function finishTestLogin(
  context: SessionContext,
  id: string,
  { provider, attempt }: PendingLogin,
  callback: URLSearchParams,
): Promise<void> {
  try {
    const { layers, upstream = provider.upstream } = await (await protocolOf(context, provider)).authenticate(
      attempt,
      callback,
    );
    const explanation = await explainLayers(context, { ...provider, upstream }, layers);
    await saveReport(context, id, { ...explanation, received: flatten(layers) });
  } catch (error) {
    await failTestLogin(context, id, provider.id, error);
  }
}

/** Nothing, while the browser is not back yet. */
export async function readTestReport({ clock, db, vault }: Core, provider: string, id: string) {
  const test = await findTestLogin(db, id, clock());
  if (test?.provider !== provider)
    throw new PassmintError('not_found', { message: 'This test has expired, or there is none. Start another.' });
  return test.result === null ? undefined : (JSON.parse(await vault.open(test.result)) as TestReport);
}
