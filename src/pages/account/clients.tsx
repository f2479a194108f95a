// The clients that a user has signed in to, for the account page and the console. `at` is the page that shows them.
import type { UserClient } from '../../manage/user-clients.js';
import { Confirm } from '../ui/actions.js';
import { useMessages } from '../ui/context.js';
import { Card, OutsideLink, Tags, Time } from '../ui/parts.js';
import { Table } from '../ui/table.js';

/** Shows nothing while there are none, as on a service that is no OpenID provider. */
export function Clients({ at, clients }: { at: string; clients: UserClient[] }) {
  const t = useMessages();
  if (clients.length === 0) return null;
  return (
    <Card title={t('clients.title')} about={t('clients.about')}>
      <Table
        items={clients}
        empty=""
        columns={{
          [t('clients.client')]: ({ label, url, dynamic }) => (
            <>
              {url ? <OutsideLink url={url}>{label}</OutsideLink> : label}
              {dynamic && <small>{dynamic.host ?? t('consent.unverified')}</small>}
            </>
          ),
          [t('clients.access')]: ({ scope, resources }) => <Tags names={[...resources, ...scope]} />,
          [t('sessions.last_active')]: ({ last_used_at }) =>
            last_used_at ? <Time at={last_used_at} /> : <span class="muted">{t('clients.signed_out')}</span>,
        }}
        actions={({ id, label }) => (
          <Confirm
            to={`${at}/clients/remove`}
            values={{ id }}
            label={t('clients.remove')}
            of={label}
            question={t('clients.remove.question', { client: label })}
          >
            <p>{t('clients.remove.effect')}</p>
          </Confirm>
        )}
      />
    </Card>
  );
}
