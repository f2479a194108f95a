export const ADA = { name: 'Ada Example', email: 'ada@example.org', email_verified: true };

/**
 * Describes an OpenID provider to `standIn`. Its `scopes` are added to the standard ones.
 * A preset knows only the issuer, so the paths that are discovered from it need not be the real ones.
 */
export function openId(issuer, { scopes = [], claims, ...own }) {
  const base = issuer.replace(/\/$/, '');
  return {
    issuer,
    authorize: `${base}/authorize`,
    token: `${base}/token`,
    userinfo: `${base}/userinfo`,
    keys: `${base}/keys`,
    discovery: {},
    scopes: ['openid', 'profile', 'email', ...scopes],
    claims: { sub: own.profile?.sub, ...claims },
    ...own,
  };
}
