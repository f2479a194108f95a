import { leavesOutGroups, usesGroups } from '../mapping/groups.js';
import { isTrue } from '../mapping/identity.js';
import type { Preset } from '../preset.js';

const TENANT_IN_ISSUER = /(?<=\/)[^/]+(?=\/v2\.0$)/;
const ANY_TENANT = ['common', 'organizations', '{tenantid}'];
const PERSONAL_ACCOUNTS = ['consumers', '9188040d-6c67-4c5b-b112-36a304b66dad'];
const GUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

const tenantOf = (issuer = '') => TENANT_IN_ISSUER.exec(issuer)?.[0].toLowerCase() ?? '';

/** The cloud in China has two login hosts, and names the second as its issuer at both. */
const cloudOf = (issuer: string) =>
  issuer.replace(TENANT_IN_ISSUER, '').replace('//login.chinacloudapi.cn/', '//login.partner.microsoftonline.cn/');

export const microsoft: Preset = {
  aliases: ['Entra ID', 'Azure AD', 'Office 365'],
  // Simple Icons has no mark for Microsoft, so these are four plain squares.
  icon: { hex: '0067B8', path: 'M1 1h10v10H1zM13 1h10v10H13zM1 13h10v10H1zM13 13h10v10H13z' },
  fields: ['tenant', 'allowed_tenants', 'allowed_groups', 'admin_group'],
  registration: {
    url: 'https://portal.azure.com/#blade/Microsoft_AAD_RegisteredApps/ApplicationsListBlade',
    steps: [
      'Register an app with the callback URL as a Web redirect URI, and add a client secret.',
      'Under Token configuration, add the optional claims email and xms_edov to the ID token.',
    ],
  },
  isPublic: ({ issuer }) => [...ANY_TENANT, ...PERSONAL_ACCOUNTS].includes(tenantOf(issuer)),
  oidc: true,
  // It has no tenant, object id or groups, and its email comes with no flag.
  userinfo: false,
  assertsToTokenUrl: true,
  switchPrompt: 'select_account',
  offline: { scope: 'offline_access' },
  defaults: (given) => ({
    label: 'Microsoft',
    issuer: `https://login.microsoftonline.com/${given.tenant ?? 'common'}/v2.0`,
    scope: `openid profile email${usesGroups(given) ? ' User.Read' : ''}`,
    // `sub` differs for each app registration, so a new registration would lose every user.
    attribute_map: { user_id: 'tid_oid' },
  }),

  acceptsIssuer(actual, expected, claims) {
    const [named, wanted] = [tenantOf(actual), tenantOf(expected)];
    if (!named || !wanted) return actual === expected;
    if (cloudOf(actual) !== cloudOf(expected)) return false;
    // Tenants share their keys, so a token's issuer must be that of its own tenant.
    if (claims && (named !== claims.tid || ANY_TENANT.includes(named))) return false;
    if (named === wanted || ANY_TENANT.includes(wanted)) return true;
    // Discovery answers a tenant's name with its id.
    return !claims && !GUID.test(wanted) && GUID.test(named);
  },

  // Some keys in the shared set are for one tenant only, such as that of personal accounts.
  acceptsKey: (key, { tid }) => key !== undefined && ['', '{tenantid}', tid].includes(tenantOf(String(key.issuer))),

  async fetchMore({ provider, profile, api }) {
    if (profile.groups || !leavesOutGroups(provider, profile)) return {};
    // Graph needs a scope that is asked for only when groups matter.
    if (!usesGroups(provider) && !/\.Read/i.test(provider.scope ?? '')) return {};
    // The list also holds directory roles and administrative units.
    const groups = await api.groups('../v1.0/me/transitiveMemberOf?$select=id&$top=999', (item) =>
      (item['@odata.type'] ?? '#microsoft.graph.group') === '#microsoft.graph.group' ? item.id : null,
    );
    return { groups };
  },

  derive: ({ tid, oid, email, xms_edov }) => ({
    tid_oid: [tid, oid].every((id) => typeof id === 'string' && id) && `${tid}:${oid}`,
    // A tenant can give its users any address. `xms_edov` says that it owns the domain.
    email,
    email_verified: isTrue(xms_edov) || xms_edov === '1' || xms_edov === 1,
  }),
  tenant: ({ tid }) => tid,
};
