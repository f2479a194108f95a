import { without, withoutEmpty } from '../../base/json.js';
import { pageOfEvents, userById } from '../../manage/records.js';
import type { AuditEvent } from '../../store/audit.js';
import { asText, Badge, Link, Time } from '../ui/parts.js';
import { Table } from '../ui/table.js';
import { type ConsoleRoutes, Listing, ofUserQuery, sendConsole, userPath } from './frame.js';

const isTrouble = (type: string) => /failed|conflict|reuse|misconfigured/.test(type);

const Details = ({ data }: AuditEvent) => (
  <ul class="tags">
    {Object.entries(withoutEmpty(without(data, ['user_id', 'username', 'actor']))).map(([name, value]) => (
      <li key={name}>
        <span class="muted">{name}</span> {asText(value)}
      </li>
    ))}
  </ul>
);

export const auditPages: ConsoleRoutes = (app, service) => {
  app.get(
    '/console/audit',
    { schema: { summary: 'List events', querystring: ofUserQuery } },
    async (request, reply) => {
      const { items, next_cursor } = await pageOfEvents(service, request.query);
      const ids = new Set(items.flatMap(({ data }) => [asText(data.user_id), asText(data.actor)]));
      const names = new Map<string, string | undefined>();
      for (const id of ids) names.set(id, (await userById(service, id))?.username);
      // A deleted user has only an id left, and an actor may be no user at all.
      const who = (id: unknown) => {
        if (typeof id !== 'string') return null;
        return names.get(id) ? <Link to={userPath(id)}>{names.get(id)}</Link> : id;
      };
      const body = (
        <Listing of="audit" by="Search by event or user" next={next_cursor}>
          <Table
            items={items}
            empty="Nothing has happened yet."
            columns={{
              Time: ({ timestamp }) => <Time at={timestamp} seconds />,
              Event: ({ type }) => <Badge tone={isTrouble(type) ? 'bad' : 'plain'}>{type}</Badge>,
              User: ({ data }) => (
                <>
                  {who(data.user_id) ?? asText(data.username ?? '')}
                  {Boolean(data.actor) && data.actor !== data.user_id && <small>by {who(data.actor)}</small>}
                </>
              ),
              Details: (event) => <Details {...event} />,
            }}
          />
        </Listing>
      );
      return sendConsole(service, reply, { section: 'audit', about: 'What happened, newest first.', body });
    },
  );
};
