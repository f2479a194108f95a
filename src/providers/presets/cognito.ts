import type { Preset } from '../preset.js';

export const cognito: Preset = {
  aliases: ['AWS'],
  requires: ['issuer'],
  fields: ['allowed_groups', 'admin_group', 'provider_logout'],
  registration: {
    url: 'https://console.aws.amazon.com/cognito/',
    steps: [
      'Give the user pool a domain, and add an app client with a secret and the callback URL.',
      'Allow the authorization code grant and the scopes openid, profile and email.',
      'The issuer is https://cognito-idp.<region>.amazonaws.com/<user pool id>.',
    ],
  },
  authMethod: 'client_secret_basic',
  defaults: ({ site }) => ({
    label: 'Amazon Cognito',
    ...(site && { issuer: site }),
    scope: 'openid profile email',
    attribute_map: { username: ['preferred_username', 'cognito:username'], groups: 'cognito:groups' },
  }),
  logoutParameters: (logout_uri, { client_id }) => ({ client_id, logout_uri }),
};
