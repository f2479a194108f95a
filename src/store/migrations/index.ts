import type { Kysely } from 'kysely';
import { up as initial } from './001-initial.js';
import { up as revocations } from './002-revocations.js';
import { up as largeStores } from './003-large-stores.js';
import { up as oidc } from './004-oidc.js';
import { up as sites } from './005-sites.js';
import { up as recheck } from './006-recheck.js';
import { up as approval } from './007-approval.js';
import { up as tracing } from './008-tracing.js';

type Migration = (db: Kysely<unknown>, kind: 'sqlite' | 'postgres') => Promise<void>;

/** In order. The last number is the store's format version. */
export const MIGRATIONS: Record<string, Migration> = {
  '001-initial': initial,
  '002-revocations': revocations,
  '003-large-stores': largeStores,
  '004-oidc': oidc,
  '005-sites': sites,
  '006-recheck': recheck,
  '007-approval': approval,
  '008-tracing': tracing,
};
