// A client's refresh token names its grant under a keyed hash. So a replay is recognised however old the token is,
// although the store keeps only the newest one and those within their grace period.
import { randomSecret, secretsMatch } from '../base/random.js';
import type { Core } from '../core.js';
import { withProof } from '../store/vault.js';

const PURPOSE = 'client-refresh-grant';

/** A successor is derived from `previous`, so every replica gives a repeat the same one without storing it. */
export const refreshTokenFor = ({ vault }: Core, grantId: string, previous?: string): string =>
  withProof(vault, PURPOSE, `${grantId}.${previous ? vault.hash('client-refresh', previous) : randomSecret()}`);

/** The grant that this token was issued for, whether or not it has been used. Nothing for any other text. */
export function grantIdIn({ vault }: Core, token: string): string | undefined {
  const parts = token.split('.');
  return secretsMatch(token, withProof(vault, PURPOSE, parts.slice(0, -1).join('.')))
    ? parts.slice(0, -2).join('.')
    : undefined;
}
