import { z } from 'zod';
import { fieldError, PassmintError } from '../base/errors.js';
import { timeOfId } from '../base/random.js';
import * as value from '../base/values.js';
import type { Core } from '../core.js';
import { type Actor, writeAs } from '../events/actor.js';
import { recordEvent } from '../events/record.js';
import { isPlainHttp } from '../outbound/urls.js';
import { nameHolder, passName } from '../store/names.js';
import { findUser } from '../store/users.js';
import { deleteWorkloadRow, findWorkloads, insertWorkload, type Workload } from '../store/workloads.js';
import type { TokenContext } from '../tokens/context.js';
import { hashName } from '../tokens/revocations.js';
import { revokeNames } from '../tokens/revoke.js';

const secureUrl = value.webUrl.refine((url) => !isPlainHttp(url), 'must be https.');

const glob = z.preprocess(
  (given) => (typeof given === 'number' || typeof given === 'boolean' ? String(given) : given),
  value.text(1024),
);

export const workloadSchema = z.strictObject({
  /** Ignored, so that what was read can be put back. */
  id: z.string().optional(),
  issuer: secureUrl,
  audience: value.text(2048),
  match: z
    .record(value.text(), glob, 'must be an object of claims and their patterns.')
    .refine(
      (match) =>
        Object.entries(match).some(([claim, pattern]) => /[^*]/.test(pattern) && !['iss', 'aud'].includes(claim)),
      "must narrow down at least one claim other than iss and aud, or anyone's job at this issuer would get a token.",
    ),
  username: value.text(),
  permissions: value.permissions.default([]),
  jwks_url: secureUrl.optional(),
  jwks: z
    .object({ keys: z.array(z.record(z.string(), z.unknown())).min(1).max(100) }, 'must be a JSON Web Key Set.')
    .refine(({ keys }) => !keys.some((key) => 'd' in key || 'k' in key), 'must hold public keys only.')
    .optional(),
});

export const findWorkload = async ({ db }: Core, id: string) => (await findWorkloads(db, 'id', id))[0];

export async function requireWorkload(core: Core, id: string): Promise<Workload> {
  const workload = await findWorkload(core, id);
  if (!workload) throw new PassmintError('not_found', { message: 'There is no workload with this id.' });
  return workload;
}

export async function saveWorkload(
  context: TokenContext,
  id: string,
  input: z.output<typeof workloadSchema>,
  actor: Actor,
): Promise<Workload> {
  const workload = { ...input, id };
  if ([context.config.jwt.issuer, context.config.oidc.issuer].includes(workload.issuer))
    throw fieldError('invalid_request', { issuer: 'must not be Passmint itself.' });
  const name = hashName(context, workload.username);
  await writeAs(context.db, actor, async (tx) => {
    const holder = await nameHolder(tx, name);
    // With JWT_SUBJECT=id, a person's id is what backends know them by.
    if (
      (holder && holder !== 'workload') ||
      (await findUser(tx, workload.username.toLowerCase())) ||
      (context.config.jwt.subject === 'id' && timeOfId(workload.username))
    )
      throw fieldError('username_taken', { username: 'belongs, or belonged, to a person. Choose another.' });
    await passName(tx, name, holder, 'workload');
    const before = await deleteWorkloadRow(tx, id);
    await insertWorkload(tx, workload);
    // Deleting the rule later would no longer reach the tokens in its old name.
    if (before && before.username !== workload.username) await revokeNames(context, tx, { username: before.username });
    await recordEvent(context, tx, 'workload.changed', { workload: id, change: 'saved', actor: actor.id });
  });
  return workload;
}

/** Its tokens end too. Its username stays reserved for workloads, since backends may have granted rights to it. */
export async function deleteWorkload(context: TokenContext, id: string, actor: Actor): Promise<void> {
  await requireWorkload(context, id);
  await writeAs(context.db, actor, async (tx) => {
    const deleted = await deleteWorkloadRow(tx, id);
    if (!deleted) return;
    await revokeNames(context, tx, { username: deleted.username });
    await recordEvent(context, tx, 'workload.changed', { workload: id, change: 'deleted', actor: actor.id });
  });
}
