import { PassmintError } from '../base/errors.js';
import type { Core } from '../core.js';
import { nameHolder } from '../store/names.js';
import type { Binding } from '../store/providers.js';
import { hashName } from '../tokens/revocations.js';

export interface NameClaim {
  username: string;
  hash: string;
  /** Who held the name when it was chosen. */
  holder: string | undefined;
}

/** What a deleted user's name stays reserved for. */
export const hashIdentity = ({ vault }: Core, { provider, epoch }: Binding, subject: string): string =>
  vault.hash('identity', JSON.stringify([provider, epoch, subject]));

/** The wanted name if it is free or reserved for this identity, else that name with a suffix that only it gets. */
export async function chooseUsername(context: Core, wanted: string, identityHash: string): Promise<NameClaim> {
  const suffix = Buffer.from(identityHash, 'base64url').toString('hex');
  for (const username of [wanted, ...[6, 12, 32].map((length) => `${wanted}-${suffix.slice(0, length)}`)]) {
    const hash = hashName(context, username);
    const holder = await nameHolder(context.db, hash);
    if (!holder || holder.split(' ').includes(identityHash)) return { username, hash, holder };
  }
  throw new PassmintError('username_taken');
}
