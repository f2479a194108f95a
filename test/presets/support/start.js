import { startAgainst } from '../../providers/support/internet.js';
import * as research from './research.js';
import * as others from './work-and-consumer.js';

export const STAND_INS = { ...research, ...others };

/** What the operator has to give beside the client's id and secret. */
export const NEEDED = {
  indigo_iam: { issuer: 'iam.example.org' },
  gitea: { site: 'git.example.org' },
  cognito: { issuer: others.cognito().issuer },
  ping: { issuer: others.ping().issuer },
  nextcloud: { site: 'cloud.example.org' },
};

/** The service with this preset. `provider` describes its stand-in, and may be changed between logins. */
export async function startPreset(preset, fields = {}, provider = STAND_INS[preset]()) {
  return { provider, ...(await startAgainst(provider, { preset, ...NEEDED[preset], ...fields })) };
}
