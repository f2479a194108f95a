import { identitiesOfUser } from '../../manage/records.js';
import { LISTED, skipBroken } from '../../providers/registry.js';
import type { Service } from '../../service.js';
import { noticeUrl } from '../notices.js';
import { Confirm } from '../ui/actions.js';
import { path } from '../ui/context.js';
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
  const buttons = (some: typeof offered) => (
    <div class="buttons">
      {some.map(({ id, label }) => (
        <Link key={id} class="button" to={path`/connect/${id}?next=${next.connected}`}>
          Connect {label}
        </Link>
      ))}
    </div>
  );
  return (
    <Card title="Ways to sign in" about="Each of these leads to this account.">
      <Table
        items={connected}
        empty="No provider is connected."
        columns={{
          Provider: ({ label, provider }) => (
            <>
              {label} {!provider?.enabled && <Badge tone="warn">Off</Badge>}
              {provider?.account_url && (
                <small>
                  <OutsideLink url={provider.account_url}>Edit your profile at {label}</OutsideLink>
                </small>
              )}
            </>
          ),
          Identity: ({ link }) => link.email ?? link.provider_user_id,
          'Last used': ({ link }) => <Time at={link.last_login_at} />,
        }}
        actions={({ link, label, provider }) =>
          connected.length > 1 &&
          !provider?.exclusive && (
            <Confirm
              to={path`/disconnect/${link.provider}`}
              values={{ next: next.disconnected }}
              label="Disconnect"
              of={label}
              question={`Disconnect ${label}?`}
            >
              <p>It no longer leads to this account, and your other sessions through it end.</p>
            </Confirm>
          )
        }
      />
      {offered.length > 0 && buttons(offered.slice(0, BUTTONS))}
      {offered.length > BUTTONS && <Fold title="More providers">{buttons(offered.slice(BUTTONS))}</Fold>}
    </Card>
  );
}
