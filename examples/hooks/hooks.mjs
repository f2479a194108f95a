// Adds "forge", a made-up OAuth 2.0 provider with no discovery and no ID token, and two claims. Use it with:
//
//   OAUTH2_HOOKS_MODULE=examples/hooks/hooks.mjs
//   OAUTH2_PRESET=forge
//   OAUTH2_SITE=https://forge.example.org
//   OAUTH2_CLIENT_ID=…
//   OAUTH2_CLIENT_SECRET=…

/** @type {import('passmint').Hooks['presets']} */
export const presets = {
  forge: {
    requires: ['site'],
    authMethod: 'client_secret_post',
    defaults: () => ({
      label: 'Forge',
      authorization_url: '/oauth/authorize',
      token_url: '/oauth/token',
      userinfo_url: '/api/userinfo',
      scope: 'account',
      username_field: 'username',
      attribute_map: { user_id: 'account.id', username: 'account.handle', claim_plan: 'account.plan' },
    }),
    // Forge sends its roles as one string.
    derive: ({ account }) => ({ groups: account?.roles?.split(' ') }),
  },
};

/** @type {import('passmint').Hooks['resolveUser']} */
export function resolveUser({ profile }) {
  if (profile.account?.suspended) return { refuse: 'The account is suspended at Forge.' };
}

const QUOTAS = new Map([['pro', 100]]);

/** @type {import('passmint').Hooks['claims']} */
export function claims({ claims, user }) {
  // Tokens of the shared key and of workloads have no user.
  if (user) return { quota_gb: QUOTAS.get(claims.plan) ?? 1 };
}
