// A provider's refresh token is stored at the login, and deleted when nothing rests on it any more.
import { describeError } from '../../base/errors.js';
import { randomSecret } from '../../base/random.js';
import { HOUR } from '../../base/time.js';
import type { Core } from '../../core.js';
import type { Provider } from '../../providers/definition.js';
import type { Credential } from '../../providers/protocol.js';
import { protocolOf } from '../../providers/protocols.js';
import {
  hasFamily,
  lastEndOf,
  type Recheck,
  rechecksToReview,
  takeRecheck,
  updateRecheck,
} from '../../store/rechecks.js';
import { trustedTime } from '../../store/trusted-time.js';
import type { SessionContext } from '../session.js';
import { isLocked } from './schedule.js';

const REVIEWS_AT_ONCE = 20;

export const sealCredential = ({ vault }: Core, credential: Credential) => vault.seal(JSON.stringify(credential));

export const openCredential = async ({ vault }: Core, row: Recheck): Promise<Credential> =>
  JSON.parse(await vault.open(row.credential));

export async function newRecheck(
  core: Core,
  provider: Provider,
  subject: string,
  credential: Credential,
): Promise<Recheck> {
  const now = core.clock();
  return {
    id: randomSecret(),
    provider: provider.id,
    upstream: provider.upstream,
    credential: await sealCredential(core, credential),
    family: core.vault.hash('recheck', JSON.stringify([provider.id, subject, credential.family])),
    checked_at: now,
    failed_at: 0,
    refused: 0,
    locked_by: null,
    locked_at: 0,
    review_at: now,
  };
}

/** Looks at some of the tokens whose sessions or grants may all have ended, and says whether any are left to look at. */
export async function releaseCredentials(context: SessionContext): Promise<'done' | 'more' | 'later'> {
  const { db, clock } = context;
  const rows = await rechecksToReview(db, clock(), REVIEWS_AT_ONCE);
  if (rows.length === 0) return 'done';
  // A check that is under way may still bring a new token.
  const free = rows.filter((row) => !isLocked(row, clock()));
  const past = await trustedTime(db, clock());
  const settled = await Promise.all(free.map((row) => review(context, row, past)));
  return settled.includes(true) ? 'more' : 'later';
}

async function review(context: SessionContext, row: Recheck, past: number): Promise<boolean> {
  const { db, clock } = context;
  const lastEnd = await lastEndOf(db, row.id);
  if (lastEnd > past) {
    // At least hourly, for sessions that an older release ends.
    const review_at = clock() + Math.min(lastEnd - past, HOUR);
    return updateRecheck(db, { id: row.id, review_at: row.review_at }, { review_at });
  }
  const taken = await takeRecheck(db, row);
  // The provider would revoke the tokens of the same family with it, and those are still in use.
  if (taken && !(await hasFamily(db, taken.family))) await revoke(context, taken);
  return taken !== undefined;
}

/** One attempt only. The token is deleted either way, so nobody has it any more. */
async function revoke(context: SessionContext, row: Recheck): Promise<void> {
  try {
    const provider = await context.providers.find(row.provider);
    if (provider?.upstream !== row.upstream) return;
    await (await protocolOf(context, provider)).revoke?.(await openCredential(context, row));
  } catch (error) {
    context.log.warn({ provider: row.provider, detail: describeError(error) }, 'a refresh token could not be revoked');
  }
}
