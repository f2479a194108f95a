// The audit log as people read it: filtered, in sentences, and as a CSV file.
import { z } from 'zod';
import { csvLine } from '../base/csv.js';
import { DAY } from '../base/time.js';
import * as value from '../base/values.js';
import type { Core } from '../core.js';
import type { Actor } from '../events/actor.js';
import { sentenceOf } from '../events/sentences.js';
import { type EventFilter, type EventQuery, listEvents, outcomeOf } from '../store/audit.js';
import { usernamesOf } from '../store/users.js';

const TIME_PROBLEM = 'must be a date such as 2030-01-31, or a time such as 2030-01-31T09:30:00Z.';
const isoTime = z.iso.datetime({ offset: true, local: true });

/** Gives milliseconds. A bare date stands for `intoDay` after its start, and a time with no zone is in UTC. */
const time = (intoDay: number) =>
  z.string(TIME_PROBLEM).transform((text, context) => {
    if (z.iso.date().safeParse(text).success) return Date.parse(text) + intoDay;
    if (!isoTime.safeParse(text).success) context.addIssue(TIME_PROBLEM);
    return Date.parse(/(Z|[+-]\d\d:\d\d)$/.test(text) ? text : `${text}Z`);
  });

/** A form sends its empty fields too. */
const unlessEmpty = <Schema extends z.ZodType>(schema: Schema) =>
  z.preprocess((text) => (text === '' ? undefined : text), schema.optional()).optional();

export const eventFilterShape = {
  type: unlessEmpty(value.text(100)),
  outcome: unlessEmpty(value.oneOf(['success', 'failure'])),
  since: unlessEmpty(time(0)),
  until: unlessEmpty(time(DAY - 1)),
};

export async function pageOfSentences({ db }: Core, query: EventQuery) {
  const page = await listEvents(db, query);
  const ids = page.items.flatMap(({ data }) => [data.user_id, data.actor]).filter((id) => typeof id === 'string');
  const usernames = await usernamesOf(db, [...new Set(ids)]);
  const items = page.items.map((event) => ({
    ...event,
    outcome: outcomeOf(event.type),
    username: usernames.get(String(event.data.user_id)),
    sentence: sentenceOf(event, usernames),
  }));
  return { ...page, items };
}

/** Newest first, one page at a time. It breaks off if the actor loses their rights on the way. */
export async function* eventsAsCsv(core: Core, filter: EventFilter, actor: Actor): AsyncGenerator<string> {
  // The byte order mark tells Excel that this is UTF-8.
  yield `\uFEFF${csvLine(['time', 'event', 'outcome', 'username', 'description', 'id', 'data'])}`;
  let cursor: string | undefined;
  do {
    await actor.authorize?.();
    const page = await pageOfSentences(core, { ...filter, limit: 500, cursor });
    yield page.items
      .map(({ timestamp, type, outcome, username = '', sentence, id, data }) =>
        csvLine([
          timestamp,
          type,
          outcome,
          username,
          sentence.map(({ text }) => text).join(''),
          id,
          JSON.stringify(data),
        ]),
      )
      .join('');
    cursor = page.next_cursor ?? undefined;
  } while (cursor);
}
