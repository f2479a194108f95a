import { resourceMetadataUrl } from '../../clients/metadata.js';
import { Card, Copyable, Facts, Tags } from '../ui/parts.js';
import { definitionPages } from './definitions.js';
import type { ConsoleRoutes } from './frame.js';

export const resourcePages: ConsoleRoutes = (app, service, adminOf) => {
  const { issuer } = service.config.oidc;
  definitionPages([app, service, adminOf], {
    catalog: service.oidc.resources,
    section: 'resources',
    about: 'APIs and MCP servers that clients may get access tokens for.',
    empty: 'No resources yet. Add an API or an MCP server, so that clients can get tokens that only it accepts.',
    columns: { URL: ({ url }) => url, Scopes: ({ scopes = [] }) => <Tags names={scopes} /> },
    form: {
      first: ['url', 'label', 'scopes', 'dynamic_clients', 'enabled'],
      folds: { claims: 'Tokens', allowed_groups: 'Who gets in' },
      controls: { url: { required: true, placeholder: 'https://api.example.org' } },
    },
    deletion: 'Its tokens end at once, with the grants that they rest on.',
    cards: (resource) => ({
      above: (
        <Card title="Checking its tokens" about="The server verifies the signature, the issuer and the audience.">
          <Facts
            rows={Object.entries({
              Issuer: issuer,
              Audience: resource.url,
              'Key set': `${issuer}/jwks`,
              'Resource metadata': resourceMetadataUrl(service, resource),
            }).map(([name, url]) => [name, <Copyable key={name}>{url}</Copyable>])}
          />
        </Card>
      ),
    }),
  });
};
