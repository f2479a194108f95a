// The list of sessions, for the account page and the console.
import type { ComponentChildren } from 'preact';
import type { viewSession } from '../../manage/views.js';
import { Action } from '../ui/actions.js';
import { Badge, Time } from '../ui/parts.js';
import { Table } from '../ui/table.js';

type SessionView = ReturnType<typeof viewSession>;

const KINDS = { browser: 'Browser', app: 'App', device: 'Device', console: 'Console link' };

// The first match counts, since most browsers also name those that they descend from.
const BROWSERS = {
  Edge: /Edg\w*\//,
  Opera: /OPR\//,
  Firefox: /Firefox|FxiOS/,
  Chrome: /Chrome|CriOS/,
  Safari: /Safari/,
};
const SYSTEMS = { Android: /Android/, iOS: /iPhone|iPad/, Windows: /Windows/, macOS: /Macintosh/, Linux: /Linux|CrOS/ };

function describeClient({ client, kind }: SessionView): string {
  const among = (names: Record<string, RegExp>) =>
    Object.entries(names).find(([, pattern]) => pattern.test(client ?? ''))?.[0];
  const [browser, system] = [among(BROWSERS), among(SYSTEMS)];
  return browser && system ? `${browser} on ${system}` : (client ?? KINDS[kind]);
}

// Without a client, the kind already stands in its place.
const describeOrigin = ({ client, kind, provider, address }: SessionView) =>
  [client && KINDS[kind], provider, address].filter(Boolean).join(' · ');

interface Props {
  sessions: SessionView[];
  /** The id of the session that is looking. */
  current?: string;
  /** Where the form that ends one goes. */
  endAt: string;
  owner?: (session: SessionView) => ComponentChildren;
}

export const SessionTable = ({ sessions, current, endAt, owner }: Props) => (
  <Table
    items={sessions}
    empty="No session is open."
    columns={{
      User: owner ?? false,
      Client: (session) => (
        <>
          {describeClient(session)} {session.id === current && <Badge tone="good">This browser</Badge>}
          <small>{describeOrigin(session)}</small>
        </>
      ),
      Started: ({ created_at }) => <Time at={created_at} />,
      'Last active': ({ last_seen_at }) => <Time at={last_seen_at} />,
    }}
    actions={(session) => (
      <Action to={endAt} values={{ id: session.id }} label="End" of={`the session of ${describeClient(session)}`} />
    )}
  />
);
