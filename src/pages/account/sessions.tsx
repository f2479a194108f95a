// The list of sessions, for the account page and the console.
import type { ComponentChildren } from 'preact';
import type { viewSession } from '../../manage/views.js';
import type { Translator } from '../messages/translator.js';
import { Action } from '../ui/actions.js';
import { useMessages } from '../ui/context.js';
import { Badge, Time } from '../ui/parts.js';
import { Table } from '../ui/table.js';

type SessionView = ReturnType<typeof viewSession>;

// The first match counts, since most browsers also name those that they descend from.
const BROWSERS = {
  Edge: /Edg\w*\//,
  Opera: /OPR\//,
  Firefox: /Firefox|FxiOS/,
  Chrome: /Chrome|CriOS/,
  Safari: /Safari/,
};
const SYSTEMS = { Android: /Android/, iOS: /iPhone|iPad/, Windows: /Windows/, macOS: /Macintosh/, Linux: /Linux|CrOS/ };

function describeClient(t: Translator, { client, kind }: SessionView): string {
  const among = (names: Record<string, RegExp>) =>
    Object.entries(names).find(([, pattern]) => pattern.test(client ?? ''))?.[0];
  const [browser, system] = [among(BROWSERS), among(SYSTEMS)];
  return browser && system
    ? t('sessions.browser_on_system', { browser, system })
    : (client ?? t(`sessions.kind.${kind}`));
}

// Without a client, the kind already stands in its place.
const describeOrigin = (t: Translator, { client, kind, provider, address }: SessionView, labels: Props['labels']) =>
  [client && t(`sessions.kind.${kind}`), provider && (labels?.get(provider) ?? provider), address]
    .filter(Boolean)
    .join(' · ');

interface Props {
  sessions: SessionView[];
  /** Providers' labels by id, for readers who do not know the ids. */
  labels?: Map<string, string>;
  /** The id of the session that is looking. */
  current?: string;
  /** Where the form that ends one goes. */
  endAt: string;
  owner?: (session: SessionView) => ComponentChildren;
}

export function SessionTable({ sessions, labels, current, endAt, owner }: Props) {
  const t = useMessages();
  return (
    <Table
      items={sessions}
      empty={t('sessions.empty')}
      columns={{
        User: owner ?? false,
        [t('sessions.client')]: (session) => (
          <>
            {describeClient(t, session)} {session.id === current && <Badge tone="good">{t('sessions.current')}</Badge>}
            <small>{describeOrigin(t, session, labels)}</small>
          </>
        ),
        [t('sessions.started')]: ({ created_at }) => <Time at={created_at} />,
        [t('sessions.last_active')]: ({ last_seen_at }) => <Time at={last_seen_at} />,
      }}
      actions={(session) => (
        <Action
          to={endAt}
          values={{ id: session.id }}
          label={t('sessions.end')}
          of={t('sessions.end.subject', { client: describeClient(t, session) })}
        />
      )}
    />
  );
}
