// Requests that wait while the user signs in or answers a question. The store holds only a hash of their id.
import { PassmintError } from '../base/errors.js';
import { digest, randomSecret } from '../base/random.js';
import type { Core } from '../core.js';
import type { Db } from '../store/database.js';
import { findRequestRow, saveRequestRow, spendRequestRow } from '../store/oidc-requests.js';

/** The id of one kind of request finds no request of another. */
export function waitingRequests<Request>(kind: 'authorization' | 'logout') {
  const hashOf = (id: string) => digest(`${kind} ${id}`);
  return {
    /** Saving it again gives it its full time again. */
    async save({ config, clock, db }: Core, request: Request, id = randomSecret()): Promise<string> {
      const expires_at = clock() + config.stateTtl;
      await saveRequestRow(db, { hash: hashOf(id), request: JSON.stringify(request), expires_at });
      return id;
    },
    async find({ clock, db }: Core, id: string): Promise<Request | undefined> {
      const row = await findRequestRow(db, hashOf(id), clock());
      return row && JSON.parse(row.request);
    },
    /** True for exactly one caller. */
    spend: (db: Db, id: string) => spendRequestRow(db, hashOf(id)),
  };
}

export const requestIsOver = () =>
  new PassmintError('state_expired', {
    message: 'This request has expired or was already completed. Go back to the application and start again.',
  });
