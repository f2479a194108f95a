import { identitiesOfUser } from '../../manage/records.js';
import { LISTED, skipBroken } from '../../providers/registry.js';
import type { Service } from '../../service.js';
import { noticeUrl } from '../notices.js';
import { Confirm } from '../ui/actions.js';
import { path, useMessages } from '../ui/context.js';
import { ProviderIcon } from '../ui/icons.js';
import { Badge, Card, Fold, Link, OutsideLink, Time } from '../ui/parts.js';
import { Table } from '../ui/table.js';

/** Providers beyond these are folded away. */
const BUTTONS = 6;

export async function loadConnections(service: Service, userId: string) {
  const { providers } = service;
  const links = await identitiesOfUser(service, userId);
  const connected = await Promise.all(
    links.map(async (link) => {
      const provider = await providers.find(link.provider).catch(skipBroken);
      return { link, provider, label: provider?.label ?? link.provider };
    }),
  );
  const offered = (await providers.summaries()).filter(
    ({ id, listed }) => listed === LISTED.shown && !links.some(({ provider }) => provider === id),
  );
  const next = {
    connected: noticeUrl(service, '/account', 'connected'),
    disconnected: noticeUrl(service, '/account', 'disconnected'),
  };
  return { connected, offered: connected.some(({ provider }) => provider?.exclusive) ? [] : offered, next };
}

export function Connections({ connected, offered, next }: Awaited<ReturnType<typeof loadConnections>>) {
  const t = useMessages();
  const buttons = (some: typeof offered) => (
    <div class="buttons">
      {some.map(({ id, label }) => (
        <Link key={id} class="button" to={path`/connect/${id}?next=${next.connected}`}>
          {t('connections.connect', { provider: label })}
        </Link>
      ))}
    </div>
  );
  return (
    <Card title={t('connections.title')} about={t('connections.about')}>
      <Table
        items={connected}
        empty={t('connections.empty')}
        columns={{
          [t('connections.provider')]: ({ label, provider }) => (
            <div class="named">
              <ProviderIcon icon={provider?.quirks.icon} label={label} />
              <div>
                {label} {!provider?.enabled && <Badge tone="warn">{t('connections.off')}</Badge>}
                {provider?.account_url && (
                  <small>
                    <OutsideLink url={provider.account_url}>{t('connections.edit', { provider: label })}</OutsideLink>
                  </small>
                )}
              </div>
            </div>
          ),
          [t('connections.identity')]: ({ link }) => link.email ?? link.provider_user_id,
          [t('connections.last_used')]: ({ link }) => <Time at={link.last_login_at} />,
        }}
        actions={({ link, label, provider }) =>
          connected.length > 1 &&
          !provider?.exclusive && (
            <Confirm
              to={path`/disconnect/${link.provider}`}
              values={{ next: next.disconnected }}
              label={t('connections.disconnect')}
              of={label}
              question={t('connections.disconnect.question', { provider: label })}
            >
              <p>{t('connections.disconnect.effect')}</p>
            </Confirm>
          )
        }
      />
      {offered.length > 0 && buttons(offered.slice(0, BUTTONS))}
      {offered.length > BUTTONS && <Fold title={t('connections.more')}>{buttons(offered.slice(BUTTONS))}</Fold>}
    </Card>
  );
}
