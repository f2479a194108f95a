import { withoutEmpty } from '../../base/json.js';
import { EVENT_TYPES } from '../../events/record.js';
import type { SentencePart } from '../../events/sentences.js';
import { eventFilter, eventQuery, sendEventsAsCsv } from '../../http/audit-export.js';
import { pageOfSentences } from '../../manage/audit.js';
import { usePage } from '../ui/context.js';
import { Field, Hidden } from '../ui/form.js';
import { Icon } from '../ui/icons.js';
import { asText, Facts, Link, Time } from '../ui/parts.js';
import { Pager } from '../ui/table.js';
import { type ConsoleRoutes, sendConsole, userPath } from './frame.js';

const AT = '/console/audit';

type Entry = Awaited<ReturnType<typeof pageOfSentences>>['items'][number];

const OUTCOMES = [
  ['', 'Any'],
  ['success', 'Success'],
  ['failure', 'Failure'],
] as const;

/** Each family of events, such as `user.`, comes before its members. */
function typeOptions(chosen = '') {
  const families = EVENT_TYPES.flatMap((type) => /^\w+\./.exec(type) ?? []);
  const types = [...new Set(['', chosen, ...families, ...EVENT_TYPES])].sort();
  return types.map((type) => [type, type.replace(/\.$/, '.*') || 'Any'] as const);
}

/** The filters in the page's URL. */
function useFilters(): Record<string, string> {
  const { query } = usePage();
  return Object.fromEntries(
    Object.keys(eventFilter.shape).flatMap((name) => (query[name] ? [[name, query[name]]] : [])),
  );
}

function Filters() {
  const filters = useFilters();
  const { q, type, outcome, since, until, user_id } = filters;
  return (
    <search>
      <form action={usePage().base + AT} class="filters">
        <Hidden values={{ user_id }} />
        <Field name="q" type="search" label="User or event" value={q} />
        <Field name="type" label="Event" value={type} options={typeOptions(type)} />
        <Field name="outcome" value={outcome} options={[...OUTCOMES]} />
        <Field name="since" type="date" label="From (UTC)" value={since?.slice(0, 10)} />
        <Field name="until" type="date" label="To (UTC)" value={until?.slice(0, 10)} />
        <button type="submit" class="button">
          Search
        </button>
      </form>
      {Object.keys(filters).length > 0 && (
        <p class="hint">
          {user_id ? 'This list is of one user.' : 'This list is filtered.'} <Link to={AT}>Show all events</Link>
        </p>
      )}
    </search>
  );
}

const ExportButton = () => (
  <Link class="button" to={`${AT}/export?${new URLSearchParams(useFilters())}`}>
    Export as CSV
  </Link>
);

function Part({ text, isName, userId }: SentencePart) {
  if (userId) return <Link to={userPath(userId)}>{text}</Link>;
  return isName ? <b>{text}</b> : text;
}

const EventEntry = ({ id, type, timestamp, data, outcome, sentence }: Entry) => (
  <li>
    <span class={`bullet ${outcome === 'failure' ? 'bad' : 'plain'}`}>
      <Icon name={outcome === 'failure' ? 'cross' : 'check'} />
      <span class="unseen">{outcome}</span>
    </span>
    <div>
      <p>
        {sentence.map((part, index) => (
          <Part key={index} {...part} />
        ))}
      </p>
      <details>
        <summary>
          <Time at={timestamp} seconds /> · {type}
        </summary>
        <Facts
          rows={Object.entries({ ...withoutEmpty(data), event_id: id }).map(([name, value]) => [
            name,
            <code key={name}>{asText(value)}</code>,
          ])}
        />
      </details>
    </div>
  </li>
);

function Events({ entries }: { entries: Entry[] }) {
  const isFiltered = Object.keys(useFilters()).length > 0;
  if (entries.length === 0)
    return <p class="empty">{isFiltered ? 'No event matches.' : 'Nothing has happened yet.'}</p>;
  return (
    <ul class="feed">
      {entries.map((entry) => (
        <EventEntry key={entry.id} {...entry} />
      ))}
    </ul>
  );
}

export const auditPages: ConsoleRoutes = (app, service, adminOf) => {
  app.get(AT, { schema: { summary: 'List events', querystring: eventQuery } }, async (request, reply) => {
    const { items, next_cursor } = await pageOfSentences(service, request.query);
    const body = (
      <div class="card">
        <Filters />
        <Events entries={items} />
        <Pager to={AT} next={next_cursor} />
      </div>
    );
    const about = 'What happened, newest first.';
    return sendConsole(service, reply, { section: 'audit', about, action: <ExportButton />, body });
  });

  app.get(
    `${AT}/export`,
    { schema: { summary: 'Download events as CSV', querystring: eventFilter } },
    (request, reply) => sendEventsAsCsv(service, reply, request.query, adminOf(request).actor),
  );
};
