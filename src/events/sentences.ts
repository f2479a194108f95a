// Events in plain English, for the console and the CSV export.
import { isObject } from '../base/json.js';
import type { AuditEvent } from '../store/audit.js';

/**
 * By type, or by type and the event's reason, change or actor. `{name}` stands for a field of the event's data. A part in square
 * brackets is left out if its field is missing, as it is in the events of a deleted user.
 */
const SENTENCES: Record<string, string> = {
  'login.succeeded': '{user_id} signed in[ through {provider}][ from {address}].',
  'login.succeeded console-link': 'The console was opened with a one-time link.',
  'login.failed': 'A sign-in[ by {user_id}][ through {provider}] failed[ with {reason}].[ {detail}]',
  logout: '{user_id} was signed out[ by {actor}].',
  'logout user': '{user_id} signed out.',
  'logout everywhere': '{user_id} was signed out everywhere[ by {actor}].',
  'logout provider': '{user_id} was signed out by the provider[ {provider}].',
  'user.registered': '{user_id} became a user[ through {provider}][, added by {actor}].',
  'user.pending': '{user_id} is waiting for approval[ after signing in through {provider}].',
  'user.approved': '{user_id} was approved[ by {actor}].',
  'user.renamed': '{user_id} was renamed[ from {previous_username}][ to {username}][ by {actor}].',
  'user.email_updated': 'The email of {user_id} was changed[ from {previous_email}][ to {email}][ by {actor}].',
  'user.email_conflict': 'The email of {user_id} was not updated, because another user has that address.',
  'user.permissions_changed': 'The permissions of {user_id} were changed[ to {permissions}][ by {actor}].',
  'user.disabled': '{user_id} was disabled[ by {actor}].',
  'user.enabled': '{user_id} was enabled[ by {actor}].',
  'user.deleted': 'A user was deleted[ by {actor}].',
  'identity.connected': '{user_id} connected an identity[ at {provider}].',
  'identity.disconnected': 'An identity[ at {provider}] was disconnected from {user_id}[ by {actor}].',
  'team.assigned': 'The team of {user_id} was set[ to {team}].',
  'token.reuse_detected': 'A refresh token of {user_id} was used twice, so its session was ended.',
  'token.exchanged': 'The workload[ {workload}] got a token[ as {username}].',
  'session.rechecked':
    'A session of {user_id} ended after a check with the provider[ {provider}][, for the reason {reason}].',
  'provider.changed': 'The provider[ {provider}] was {change}[ by {actor}].',
  'provider.misconfigured': 'The provider[ {provider}] is not set up correctly.[ {detail}]',
  'key.rotated': 'A new signing key was made[ by {actor}].',
  'key.revoked': 'The signing key[ {kid}] was revoked[ by {actor}].',
  'api_key.created': 'The API key[ {name}] of {user_id} was created[ by {actor}].',
  'api_key.revoked': 'The API key[ {name}] of {user_id} was revoked[ by {actor}].',
  'workload.changed': 'The workload[ {workload}] was {change}[ by {actor}].',
  'client.changed': 'The client[ {client}] was {change}[ by {actor}].',
  'client.changed secret': 'The client[ {client}] was given a new secret[ by {actor}].',
  'client.registered': 'The client[ {client}] registered itself.',
  'client.authorized': '{user_id} signed in to the client[ {client}].',
  'client.denied': '{user_id} was not let in to the client[ {client}][, for the reason {reason}].',
  'client.revoked': 'The access of the client[ {client}] to {user_id} was revoked[ by {actor}].',
  'client.logout_failed': 'The client[ {client}] could not be told of a logout[ of {user_id}].[ {detail}]',
  'resource.changed': 'The resource[ {resource}] was {change}[ by {actor}].',
  'site.changed': 'The site[ {site}] was {change}[ by {actor}].',
};

const ACTORS: Record<string, string> = {
  'admin-token': 'the admin token',
  'console-link': 'a console link',
  cli: 'the command line',
};

/** These read as part of the sentence, and not as a name in it. */
const PROSE_FIELDS = ['change', 'detail'];

export interface SentencePart {
  text: string;
  /** The name of something, such as a provider or a user. */
  isName?: boolean;
  userId?: string;
}

/** `thing.did_something` becomes "Thing did something". */
function genericSentence(type: string): string {
  const words = type.replace(/[^a-z\d]+/gi, ' ').replace(/^./, (letter) => letter.toUpperCase());
  return `${words}[ for {user_id}][ by {actor}].`;
}

function wordsFor(value: unknown): string {
  if (Array.isArray(value)) return value.join(', ') || 'none';
  return isObject(value) ? String(value.name ?? JSON.stringify(value)) : String(value);
}

/** `usernames` has the present names of the users who still exist, by id. */
export function sentenceOf({ type, data }: AuditEvent, usernames: Map<string, string>): SentencePart[] {
  const given = (field: string) => data[field] ?? undefined;

  function partFor(field: string, isFirst: boolean): SentencePart {
    const value = given(field);
    if (field === 'change') return { text: wordsFor(value ?? 'changed') };
    if (field !== 'user_id' && field !== 'actor')
      return { text: wordsFor(value), isName: !PROSE_FIELDS.includes(field) };
    const id = String(value);
    const username = usernames.get(id);
    if (username) return { text: username, isName: true, userId: id };
    const nobody = value ? 'a deleted user' : 'someone';
    const text = Object.hasOwn(ACTORS, id) ? (ACTORS[id] as string) : nobody;
    return { text: isFirst ? text.replace(/^./, (letter) => letter.toUpperCase()) : text };
  }

  const variants = [data.reason, data.change, data.actor].map((variant) => `${type} ${variant}`);
  const key = [...variants, type].find((name) => Object.hasOwn(SENTENCES, name));
  return ((key && SENTENCES[key]) || genericSentence(type))
    .replace(/\[([^{]*\{(\w+)\}[^\]]*)\]/g, (_all, part, field) => (given(field) === undefined ? '' : part))
    .split(/\{(\w+)\}/)
    .map((piece, index, pieces) => (index % 2 ? partFor(piece, index === 1 && !pieces[0]) : { text: piece }))
    .filter(({ text }) => text);
}
