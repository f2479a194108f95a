import { pageQuery } from '../../http/schemas.js';
import { listProviders, type viewProvider } from '../../manage/provider-views.js';
import { ProviderIcon } from '../ui/icons.js';
import { Badge, Link } from '../ui/parts.js';
import { Table } from '../ui/table.js';
import { type ConsoleRoutes, Listing, providerPath, sendConsole } from './frame.js';

export const ProviderStatus = ({ enabled, hidden, open_to_anyone }: ReturnType<typeof viewProvider>) => (
  <>
    {enabled ? <Badge tone="good">On</Badge> : <Badge>Off</Badge>} {hidden && <Badge>Hidden</Badge>}{' '}
    {open_to_anyone && <Badge tone="warn">Open to anyone</Badge>}
  </>
);

export const providerListPages: ConsoleRoutes = (app, service) => {
  app.get(
    '/console/providers',
    { schema: { summary: 'List providers', querystring: pageQuery } },
    async (request, reply) => {
      const { items, next_cursor } = await listProviders(service, request.query);
      const action = (
        <Link class="button primary" to="/console/new-provider">
          Add provider
        </Link>
      );
      const body = (
        <Listing of="providers" by="Search by id or label" next={next_cursor}>
          <Table
            items={items}
            empty="Nobody can sign in yet. Add a provider: pick a preset, or paste an issuer."
            columns={{
              Provider: (item) => (
                <div class="named">
                  <ProviderIcon
                    icon={service.providers.presets.get(('preset' in item && item.preset) || '')?.icon}
                    label={item.label}
                  />
                  <div>
                    <Link to={providerPath(item.id)}>{item.label}</Link>
                    <small>{item.id}</small>
                  </div>
                </div>
              ),
              Upstream: (item) =>
                'error' in item
                  ? item.error
                  : (item.issuer ?? item.site ?? item.preset ?? item.authorization_url ?? item.metadata_url),
              'Set in': (item) => ('read_only' in item && item.read_only ? 'Environment' : 'Database'),
              Status: (item) => ('error' in item ? <Badge tone="bad">Not valid</Badge> : <ProviderStatus {...item} />),
            }}
          />
        </Listing>
      );
      return sendConsole(service, reply, {
        section: 'providers',
        about: 'The identity providers that people sign in through.',
        action,
        body,
      });
    },
  );
};
