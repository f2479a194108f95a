import type { Preset } from '../preset.js';
import { ICONS } from './shared/icons.js';

const orcidAt = (site: string, label: string): Preset => ({
  icon: ICONS.orcid,
  fields: ['connect_only'],
  registration: {
    url: `${site}/developer-tools`,
    steps: ['Register a public API client with the callback URL as its redirect URI.'],
  },
  isPublic: () => true,
  authMethod: 'client_secret_post',
  defaults: () => ({
    label,
    site,
    issuer: site,
    authorization_url: '/oauth/authorize',
    token_url: '/oauth/token',
    jwks_url: '/oauth/jwks',
    revocation_url: '/oauth/revoke',
    scope: 'openid',
    // The identity is in the token response, with `/authenticate` as the scope too.
    attribute_map: { user_id: ['orcid', 'sub'] },
  }),
});

export const orcid = orcidAt('https://orcid.org', 'ORCID');
export const orcidSandbox = orcidAt('https://sandbox.orcid.org', 'ORCID Sandbox');
