// Who a visitor behind a proxy is, from what their request carries.

import { decodeJwt } from 'jose/jwt/decode';
import { PassmintError } from '../base/errors.js';
import type { Config } from '../config/load.js';
import type { SessionContext } from '../sessions/session.js';
import type { Checked } from '../tokens/checker.js';
import { createGate } from './gate.js';

/** A browser sends a cookie once for each domain that it was set for, so each cookie has a list of values. */
export interface Credentials {
  bearer?: string;
  tokens: string[];
  gates: string[];
}

/** A promise only when a gate cookie has to be renewed, which reads the database. */
export type Identify = (credentials: Credentials) => Checked | undefined | Promise<Checked | undefined>;

/** Whether a token says that it is the operator's JWT. Any other Bearer token is the app's own business. */
export function isOwnToken(config: Config, token: string): boolean {
  try {
    return token.startsWith('ey') && decodeJwt(token).iss === config.jwt.issuer;
  } catch {
    return false;
  }
}

export function createIdentify(context: SessionContext): Identify {
  const { checker, config, feed } = context;
  const gate = createGate(context);

  async function renew(gates: string[]): Promise<Checked | undefined> {
    for (const cookie of gates) {
      const checked = await gate.open(cookie);
      if (checked) return checked;
    }
  }

  return ({ bearer, tokens, gates }) => {
    if (bearer) {
      const checked = checker.check(bearer);
      if (checked || isOwnToken(config, bearer)) return checked;
    }
    for (const token of tokens) {
      const checked = checker.check(token);
      if (!checked) continue;
      const cookie = gates.length > 1 ? gates.find((value) => value.startsWith(`${checked.sid}.`)) : gates[0];
      // Only the gate cookie leads to the groups that a token had no room for.
      if (cookie && checked.claims.groups_omitted) break;
      return cookie ? gate.keepAlive(cookie, checked) : checked;
    }
    for (const cookie of gates) {
      const checked = gate.recent(cookie);
      if (checked) return checked;
    }
    if (gates.length === 0) return undefined;
    if (feed.isFailing()) throw new PassmintError('store_unavailable');
    return renew(gates);
  };
}
