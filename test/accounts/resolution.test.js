import { expect, test } from 'vitest';
import { startWithTwo, verified } from '../support/accounts.js';
import { onBothDatabases } from '../support/databases.js';

const EMAIL = 'ana@corp.test';
const ANA = verified('1', EMAIL);
const NEWCOMER = verified('9', EMAIL);
const UNVERIFIED = { ...NEWCOMER, email_verified: false };
const LINKING = { b: { link_by_email: true } };
const CLOSED = { settings: { OAUTH2_AUTO_PROVISION_USERS: 'false' } };

/** Each gives the id of the user who is there before the login under test. */
const signedIn =
  (user = ANA, change) =>
  async ({ app, as }) => {
    const { uid } = (await as('a', user)).claims;
    if (change) await app.admin('PATCH', `/users/${uid}`, change);
    return uid;
  };
const added =
  (fields) =>
  async ({ app }) =>
    (await app.admin('POST', '/users', { username: 'ana', ...fields })).body.id;
const linkedToBoth = async ({ app, as, connect }) => {
  const login = await as('b', NEWCOMER);
  await connect(login, 'a', ANA);
  expect((await app.admin('GET', '/identities')).body.items).toHaveLength(2);
  return login.claims.uid;
};
const nobody = async () => undefined;

// The case, the set-up, who is there, who signs in where, and then the rule and the outcome: `same`, `new` or a reason.
const CASES = [
  ['a stranger', {}, nobody, ['a', ANA], 'new_user', 'new'],
  ['a stranger with no email', {}, nobody, ['a', { sub: 'u1' }], 'new_user', 'new'],
  [
    'a known identity with a new email',
    {},
    signedIn(),
    ['a', verified('1', 'new@corp.test')],
    'known_identity',
    'same',
  ],
  ['a known identity that is disabled', {}, signedIn(ANA, { disabled: true }), ['a', ANA], 'disabled', 'user_disabled'],
  ['an id that differs only in case', {}, signedIn({ sub: 'ana' }), ['a', { sub: 'ANA' }], 'new_user', 'new'],
  ['the same email elsewhere', {}, signedIn(), ['b', NEWCOMER], 'verified_email', 'account_exists'],
  [
    'the same email in other case',
    {},
    signedIn(),
    ['b', verified('9', 'ANA@Corp.Test')],
    'verified_email',
    'account_exists',
  ],
  ['the same email, unverified', {}, signedIn(), ['b', UNVERIFIED], 'new_user', 'new'],
  ['link_by_email', LINKING, signedIn(), ['b', NEWCOMER], 'verified_email', 'same'],
  ['link_by_email, unverified here', LINKING, signedIn(), ['b', UNVERIFIED], 'new_user', 'new'],
  [
    'link_by_email, "false" here',
    LINKING,
    signedIn(),
    ['b', { ...NEWCOMER, email_verified: 'false' }],
    'new_user',
    'new',
  ],
  [
    'link_by_email, unverified there',
    LINKING,
    signedIn({ sub: '1', email: EMAIL }),
    ['b', NEWCOMER],
    'new_user',
    'new',
  ],
  [
    'link_by_email with trust_email',
    { b: { link_by_email: true, trust_email: true } },
    signedIn(),
    ['b', UNVERIFIED],
    'verified_email',
    'same',
  ],
  [
    'link_by_email, a look-alike letter',
    LINKING,
    signedIn(verified('1', 'kim@corp.test')),
    ['b', verified('9', '\u212aim@corp.test')],
    'new_user',
    'new',
  ],
  [
    'link_by_email to an admin',
    LINKING,
    signedIn(ANA, { permissions: ['admin'] }),
    ['b', NEWCOMER],
    'verified_email',
    'account_exists',
  ],
  [
    'link_by_email to an admin by group',
    { ...LINKING, a: { admin_group: 'root' } },
    signedIn({ ...ANA, groups: ['root'] }),
    ['b', NEWCOMER],
    'verified_email',
    'account_exists',
  ],
  [
    'link_by_email to a disabled user',
    LINKING,
    signedIn(ANA, { disabled: true }),
    ['b', NEWCOMER],
    'disabled',
    'user_disabled',
  ],
  [
    'link_by_email, a recycled address',
    { a: { link_by_email: true } },
    signedIn(),
    ['a', NEWCOMER],
    'one_identity_per_provider',
    'account_exists',
  ],
  [
    'link_by_email to an exclusive user',
    { ...LINKING, a: { exclusive: true } },
    signedIn(),
    ['b', NEWCOMER],
    'exclusive',
    'exclusive_provider',
  ],
  [
    'an exclusive user at another provider',
    { a: { exclusive: true } },
    linkedToBoth,
    ['b', NEWCOMER],
    'exclusive',
    'exclusive_provider',
  ],
  ['an exclusive user at their own', { a: { exclusive: true } }, linkedToBoth, ['a', ANA], 'known_identity', 'same'],
  [
    'added by identity',
    CLOSED,
    added({ provider: 'a', provider_user_id: 1 }),
    ['a', { sub: '1' }],
    'known_identity',
    'same',
  ],
  [
    'added by email',
    CLOSED,
    added({ provider: 'b', email: EMAIL, permissions: ['admin'] }),
    ['b', NEWCOMER],
    'added_beforehand',
    'same',
  ],
  [
    'added by email, unverified',
    CLOSED,
    added({ provider: 'b', email: EMAIL }),
    ['b', UNVERIFIED],
    'auto_provision_off',
    'user_not_provisioned',
  ],
  [
    'added by email, at another provider',
    {},
    added({ provider: 'b', email: EMAIL }),
    ['a', ANA],
    'verified_email',
    'account_exists',
  ],
  ['added by username alone', { a: { namespace: 'none' } }, added({}), ['a', { sub: 'ana' }], 'new_user', 'new'],
  ['not added', CLOSED, nobody, ['a', ANA], 'auto_provision_off', 'user_not_provisioned'],
  ['connect_only, a stranger', { b: { connect_only: true } }, nobody, ['b', NEWCOMER], 'connect_only', 'connect_only'],
  [
    'require_email_match, the same',
    { a: { require_email_match: true } },
    signedIn(),
    ['a', verified('1', 'Ana@corp.test')],
    'known_identity',
    'same',
  ],
  [
    'require_email_match, another',
    { a: { require_email_match: true } },
    signedIn(),
    ['a', verified('1', 'x@corp.test')],
    'require_email_match',
    'email_mismatch',
  ],
  [
    'require_email_match, none',
    { a: { require_email_match: true } },
    signedIn(),
    ['a', { sub: '1' }],
    'require_email_match',
    'email_mismatch',
  ],
  ['an allowed domain', { a: { allowed_domains: 'x.test,Corp.test' } }, nobody, ['a', ANA], 'new_user', 'new'],
  [
    'an allowed email beside domains',
    { a: { allowed_domains: 'x.test', allowed_emails: EMAIL } },
    nobody,
    ['a', ANA],
    'new_user',
    'new',
  ],
  [
    'a look-alike domain',
    { a: { allowed_domains: 'corp.test' } },
    nobody,
    ['a', verified('1', 'kim@evilcorp.test')],
    'allowed_domains and allowed_emails',
    'email_not_allowed',
  ],
  [
    'an allowed domain, unverified',
    { a: { allowed_domains: 'corp.test' } },
    nobody,
    ['a', UNVERIFIED],
    'allowed_domains and allowed_emails',
    'email_not_verified',
  ],
  [
    'a lone allowed group',
    { a: { allowed_groups: 'ops' } },
    nobody,
    ['a', { sub: '1', groups: 'ops' }],
    'new_user',
    'new',
  ],
  [
    'a known user who left the group',
    { a: { allowed_groups: 'ops' } },
    signedIn({ sub: '1', groups: ['ops'] }),
    ['a', { sub: '1', groups: ['devops'] }],
    'allowed_groups',
    'group_not_allowed',
  ],
  [
    'the domain but not the group',
    { a: { allowed_groups: 'ops', allowed_domains: 'corp.test' } },
    nobody,
    ['a', ANA],
    'allowed_groups',
    'group_not_allowed',
  ],
];

onBothDatabases('who a login becomes', (database) => {
  test.each(CASES)('%s', async (_, setUp, before, [provider, profile], rule, outcome) => {
    const world = await startWithTwo({ ...setUp, database });
    const existing = await before(world);
    const count = async () => (await world.app.admin('GET', '/users')).body.items.length;
    const users = await count();

    const explained = (await world.app.admin('POST', `/providers/${provider}/explain`, { profile })).body;
    const { claims, reason } = await world.as(provider, profile);

    expect(reason ?? (claims.uid === existing ? 'same' : 'new')).toBe(outcome);
    expect([explained.rule, explained.reason, explained.claims?.username]).toEqual([rule, reason, claims?.username]);
    expect(await count()).toBe(users + Number(outcome === 'new'));
  });

  test('first logins at the same time make one user of one identity, and never one user of two', async () => {
    const { app, mocks } = await startWithTwo({ database, a: { username_field: 'username' } });
    mocks.a.users = ['1', '2', '3'].map((sub) => ({ sub, preferred_username: 'sam' }));
    const logins = await Promise.all([...'123123123123'].map((login_hint) => app.login({ provider: 'a', login_hint })));

    const people = new Set(logins.map(({ claims }) => `${claims.provider_user_id} ${claims.uid} ${claims.username}`));
    expect(people.size).toBe(3);
    expect(new Set(logins.map(({ claims }) => claims.username)).size).toBe(3);
    expect(await app.events('user.registered')).toHaveLength(3);
  });
});
