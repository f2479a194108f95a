import { describe, expect, test } from 'vitest';
import { byHand, startWithMock } from './support/service.js';

/** A plain OAuth 2.0 provider. `as` signs in with a profile, which is sent as it is if it is text. */
async function startPlain(fields = {}, settings = {}) {
  const started = await startWithMock((mock) => ({ ...byHand(mock), ...fields }), {}, settings);
  const as = (profile) => {
    started.provider.userinfo = () => profile;
    return started.login();
  };
  return { ...started, as };
}

/** An OpenID provider. `as` signs a new user in with what each of the three sources says. */
async function startLayered(fields = {}) {
  const started = await startWithMock(fields);
  let count = 0;
  const as = ({ tokens, idToken, userinfo }) => {
    Object.assign(started.provider, {
      users: [{ sub: `user-${count++}` }],
      tokenResponse: (body) => ({ ...body, ...tokens }),
      idTokenClaims: (claims) => ({ ...claims, ...idToken }),
      userinfo: (user) => ({ ...user, ...userinfo }),
    });
    return started.login();
  };
  return { ...started, as };
}

const warningsOf = (app) => app.logs.filter(({ level }) => level === 40).map(({ msg }) => msg);

describe('the attribute map', () => {
  test('fills every internal field, by its name or its alias', async () => {
    const { as } = await startPlain({
      username_field: 'nickname',
      attribute_map: `data.key:uid, data.handle:nickname, data.emails.0.value:email, data.emails.0.ok:email_verified,
        first:first_name, last:last_name, photo:image, page:profile_url, bio:description, city:location, tel:phone,
        org:affiliation, roles:groups, unit.id:team_id, unit.title:team_name, blog:url_blog, level:claim_level`,
    });
    const { me, claims } = await as({
      data: { key: 7, handle: 'ada', emails: [{ value: 'ada@example.org', ok: true }] },
      ...{ first: 'Ada', last: ' Example ', photo: 'https://img.example/a', page: 'https://example.org/ada' },
      ...{ bio: 'Counts.', city: 'Exampleton', tel: '+1 555 0100', org: 'Lab', roles: ['ops'] },
      ...{ unit: { id: 3, title: 'Core' }, blog: 'https://blog.example', level: { of: [1, 2] } },
    });

    const shared = { username: 'ada', email: 'ada@example.org', email_verified: true, groups: ['ops'] };
    const team = { id: '3', name: 'Core' };
    expect(me).toMatchObject({
      ...{ ...shared, team, display_name: 'Ada Example', given_name: 'Ada', surname: 'Example' },
      ...{ avatar_url: 'https://img.example/a', profile_url: 'https://example.org/ada', description: 'Counts.' },
      ...{ location: 'Exampleton', phone: '+1 555 0100', affiliation: 'Lab', urls: { blog: 'https://blog.example' } },
    });
    expect(claims).toMatchObject({
      ...shared,
      team,
      name: 'Ada Example',
      provider_user_id: '7',
      level: { of: [1, 2] },
    });
  });

  test('is laid over the standard map, and may be JSON with fallbacks', async () => {
    const { as } = await startPlain({ attribute_map: '{"name": ["full", "short"]}' });
    const { claims } = await as({ sub: 'a', name: 'Unused', short: 'Ada', groups: ['ops'], team: { id: 't' } });
    expect(claims).toMatchObject({ name: 'Ada', groups: ['ops'], team: { id: 't', name: 't' } });
  });

  test.each([
    ['https://corp.test/roles', { 'https://corp.test/roles': ['ops'] }],
    ['cognito:groups', { 'cognito:groups': ['ops'] }],
    ['realm_access.roles', { realm_access: { roles: ['ops'] } }],
    ['a.b', { 'a.b': ['ops'], a: { b: ['other'] } }],
    ['resource_access.my.app.roles', { resource_access: { 'my.app': { roles: ['ops'] } } }],
  ])('finds %s', async (path, profile) => {
    const { as } = await startPlain({ attribute_map: `${path}:groups` });
    expect((await as({ sub: 'a', ...profile })).claims.groups).toEqual(['ops']);
  });

  test('reaches no credential and nothing inherited, and sets no claim of the service', async () => {
    const pairs = ['access_token:claim_a', 'refresh_token:claim_b', 'id_token:claim_c', 'constructor.name:claim_d'];
    const own = ['sub', 'permissions', 'exp', 'groups', 'email'].map((name) => `wish:claim_${name}`);
    const { as } = await startPlain({ attribute_map: [...pairs, 'list.length:claim_e', ...own].join() });
    const { claims } = await as({ sub: 'ada', wish: ['admin'], list: [1] });

    expect(claims).toMatchObject({ sub: 'ada', permissions: ['search', 'retrieve'], exp: expect.any(Number) });
    for (const name of ['a', 'b', 'c', 'd', 'e', 'groups', 'email']) expect(claims).not.toHaveProperty(name);
  });

  test.each([
    [{ attribute_map: 'mail:emial' }, 'OAUTH2_ATTRIBUTE_MAP', 'Did you mean email?'],
    [{ attribute_map: 'mail=email' }, 'OAUTH2_ATTRIBUTE_MAP', 'provider_field:internal_field'],
    [{ attribute_map: '{"email": ' }, 'OAUTH2_ATTRIBUTE_MAP', 'provider_field:internal_field'],
    [{ username_field: 'usrname' }, 'OAUTH2_USERNAME_FIELD', 'Did you mean username?'],
  ])('%o stops the start', async (fields, name, words) => {
    await expect(startPlain(fields)).rejects.toMatchObject({ fields: { [name]: expect.stringContaining(words) } });
  });
});

test('the token response, the ID token and userinfo are each laid over the last, and a null hides nothing', async () => {
  const { as } = await startLayered();
  const { me } = await as({
    tokens: { name: 'First', given_name: 'First', family_name: 'First' },
    idToken: { name: 'Second', given_name: 'Second', groups: ['ops'] },
    userinfo: { name: 'Third', given_name: null, family_name: '', email: 'ada@example.org' },
  });
  expect(me).toMatchObject({
    ...{ display_name: 'Third', given_name: 'Second', surname: 'First' },
    ...{ groups: ['ops'], email: 'ada@example.org' },
  });
});

describe('the user id', () => {
  test('is sub, else id, else orcid, and needs no email', async () => {
    const { as } = await startPlain();
    const ids = [];
    for (const profile of [{ sub: 'u1', id: 1 }, { id: 42, email: null, orcid: 'o' }, { orcid: 'o' }, { id: 0 }])
      ids.push((await as(profile)).claims.provider_user_id);
    expect(ids).toEqual(['u1', '42', 'o', '0']);
  });

  test('stays exact as a 64-bit number', async () => {
    const { as } = await startPlain();
    const ids = ['9007199254740992', '9007199254740993', '1500000000000000000', '18446744073709551615'];
    for (const id of ids)
      expect((await as(`{"id": ${id}}`)).claims, id).toMatchObject({ provider_user_id: id, sub: id });
  });

  test('of another type or shape admits nobody, and the log says what there is to map', async () => {
    const { app, as } = await startPlain();
    for (const sub of [null, '', ' ', true, 1.5, ['a'], { a: 1 }, 'a\nb', 'a\0', '\ud800', 'x'.repeat(256)]) {
      expect(await as({ sub, key: 'k' }), JSON.stringify(sub)).toMatchObject({
        reason: 'missing_user_id',
        detail: expect.stringContaining('key'),
      });
    }
    for (const profile of ['[]', 'null', '"ada"', ''])
      expect((await as(profile)).reason).toBe('provider_invalid_response');
    expect((await app.admin('GET', '/users')).body.items).toEqual([]);
  });

  test('may be an email only if that is verified', async () => {
    const { as } = await startPlain({ attribute_map: 'email:user_id' });
    expect((await as({ email: 'ada@example.org' })).reason).toBe('email_not_verified');
    expect((await as({ email: 'ada@example.org', email_verified: true })).claims.sub).toBe('ada@example.org');
  });
});

describe('an email', () => {
  test('is verified by true and "true" alone, unless the provider is trusted', async () => {
    const { app, as } = await startPlain({ allowed_domains: 'example.org' });
    const reasonWith = async (email_verified) =>
      (await as({ sub: 'a', email: 'a@example.org', email_verified })).reason;
    for (const flag of [true, 'true']) expect(await reasonWith(flag)).toBeUndefined();
    for (const flag of ['false', false, undefined, null, 1, 'yes', ['true'], {}])
      expect(await reasonWith(flag), JSON.stringify(flag)).toBe('email_not_verified');

    await app.restart({ OAUTH2_TRUST_EMAIL: 'true' });
    for (const flag of [false, undefined]) expect(await reasonWith(flag)).toBeUndefined();
  });

  test('is verified only by the flag that it came with', async () => {
    const { as } = await startLayered();
    const verified = (email) => ({ email, email_verified: true });
    for (const [idToken, userinfo, expected] of [
      [verified('a@example.org'), { email: 'b@example.org' }, false],
      [{ email: 'c@example.org' }, { email_verified: true }, false],
      [verified('d@example.org'), { email: 'd@example.org', email_verified: false }, false],
      [verified('e@example.org'), { email: 'E@example.org' }, true],
      [verified('f@example.org'), {}, true],
    ])
      expect((await as({ idToken, userinfo })).me.email_verified, idToken.email).toBe(expected);
  });

  test('from another field is not verified by the standard flag', async () => {
    const { as } = await startPlain({ attribute_map: 'upn:email' });
    const { me } = await as({ sub: 'a', upn: 'boss@example.org', email: 'a@example.org', email_verified: true });
    expect(me).toMatchObject({ email: 'boss@example.org', email_verified: false });
  });

  test('of another type or shape passes no rule', async () => {
    const { as } = await startPlain({ allowed_domains: 'example.org', trust_email: true });
    for (const email of [
      ['a@example.org', 'b@example.org'],
      { a: 'a@example.org' },
      'a@other.test@example.org',
      'example.org',
      7,
    ])
      expect((await as({ sub: 'a', email })).reason, JSON.stringify(email)).toBe('email_not_verified');
    for (const email of ['a@example.org.other.test', 'a@notexample.org', 'a@sub.example.org'])
      expect((await as({ sub: 'a', email })).reason, email).toBe('email_not_allowed');
  });

  test.each([
    [{}, { email_verified: true }, 'ada@example.org'],
    [{}, {}, 'u1'],
    [{ OAUTH2_COMPAT: 'dserver' }, {}, 'ada@example.org'],
    [{ OAUTH2_COMPAT: 'dserver' }, { email_verified: false }, 'u1'],
  ])('as the username, with %o and %o, gives %s', async (settings, flag, username) => {
    const { as } = await startPlain({ username_field: 'email' }, settings);
    expect((await as({ sub: 'u1', email: 'ada@example.org', ...flag })).claims.username).toBe(username);
  });
});

describe('groups', () => {
  test('are made a list before any rule or filter, and nothing of another shape admits', async () => {
    const { as } = await startPlain({ allowed_groups: 'ops,7', groups_filter: 'lab/*' });
    for (const [groups, kept] of [
      ['ops', ['ops']],
      [7, ['7']],
      [
        ['other', 'ops', 'lab/core', 'ops', null, { name: 'lab/x' }],
        ['ops', 'lab/core'],
      ],
    ])
      expect((await as({ sub: 'a', groups })).claims.groups).toEqual(kept);
    for (const groups of [
      'devops',
      'ops,dev',
      'OPS',
      '[ops]',
      '["ops"]',
      { ops: false },
      [['ops']],
      [{ name: 'ops' }],
      true,
      [],
      null,
    ])
      expect((await as({ sub: 'a', groups })).reason, JSON.stringify(groups)).toBe('group_not_allowed');
  });

  test('are limited to 1,000, counted after the filter', async () => {
    const { app, as } = await startPlain();
    const groups = Array.from({ length: 1001 }, (_, index) => `g${index}`);
    expect((await as({ sub: 'a', groups: groups.slice(1) })).me.groups).toHaveLength(1000);
    expect(await as({ sub: 'a', groups })).toMatchObject({
      reason: 'too_many_groups',
      detail: expect.stringContaining('groups_filter'),
    });
    await app.restart({ OAUTH2_GROUPS_FILTER: 'g1000' });
    expect((await as({ sub: 'a', groups })).claims.groups).toEqual(['g1000']);
  });

  test('that the provider left out for their number are not taken as none where a rule needs them', async () => {
    const { app, as } = await startLayered({ admin_group: 'ops' });
    const idToken = { _claim_names: { groups: 'src1' } };
    expect((await as({ idToken })).reason).toBe('groups_unavailable');
    expect((await as({ idToken, userinfo: { groups: ['ops'] } })).claims.groups).toEqual(['ops']);
    await app.restart({ OAUTH2_ADMIN_GROUP: '' });
    expect((await as({ idToken })).me.groups).toEqual([]);
    expect(warningsOf(app)).toContainEqual(expect.stringContaining('left the groups out'));
  });

  test('may be the keys of a map', async () => {
    const { as } = await startPlain({ allowed_groups: 'ops' });
    for (const groups of [
      { ops: { 123: 'lab.example' } },
      { ops: true, dev: false },
      [{ ops: { 123: 'lab.example' } }],
    ])
      expect((await as({ sub: 'a', groups })).claims.groups).toEqual(['ops']);
  });

  test('are not the keys of an object that describes one group, nor keys that deny a membership', async () => {
    const { as } = await startPlain({ allowed_groups: 'admin' });
    for (const admin of [0, 'false', 'no', '', [], null, false])
      expect((await as({ sub: 'a', groups: { admin } })).reason, JSON.stringify(admin)).toBe('group_not_allowed');
    expect((await as({ sub: 'a', groups: { name: 'lab', admin: true } })).reason).toBe('group_not_allowed');
  });

  test('are taken from objects, or from a list in text, by a path with *', async () => {
    const { as } = await startPlain({ attribute_map: '{"groups": ["teams.*.name", "custom:groups.*"]}' });
    for (const profile of [
      { teams: [{ name: 'ops', id: 1 }, { name: 'dev' }] },
      ...['["ops","dev"]', '[ops, dev]', 'ops,dev', ['ops', 'dev']].map((list) => ({ 'custom:groups': list })),
    ])
      expect((await as({ sub: 'a', ...profile })).claims.groups, JSON.stringify(profile)).toEqual(['ops', 'dev']);
  });

  test('that arrived are named in the log of a refusal', async () => {
    const { as } = await startPlain({ allowed_groups: 'ops' });
    expect((await as({ sub: 'a', groups: ['/ops', 'dev'] })).detail).toContain('These groups arrived: ["/ops","dev"].');
    expect((await as({ sub: 'a' })).detail).toContain('No groups arrived. Check scope');
  });
});

test('profile fields of another type or shape are left out, and names keep their text', async () => {
  const { as } = await startPlain({ username_field: 'username' });
  const { me, claims } = await as({
    ...{
      sub: 'a',
      preferred_username: ['root', 'ada'],
      name: { en: 'Ada' },
      given_name: 'Łucja\n山田',
      family_name: false,
    },
    ...{ picture: 'javascript:alert(1)', website: 'data:text/html,x', team: 'core', phone_number: [] },
  });
  expect(claims).toMatchObject({ username: 'a', name: 'Łucja\n山田' });
  expect([me.avatar_url, me.surname, me.phone, me.team, me.urls?.website].filter(Boolean)).toEqual([]);
});

test('a list of one is its value, except in a custom claim', async () => {
  const { as } = await startPlain({ attribute_map: 'uid:user_id,rooms:claim_rooms', allowed_domains: 'corp.test' });
  const { claims } = await as({
    uid: ['ada'],
    email: ['ada@corp.test'],
    email_verified: true,
    name: ['Ada'],
    rooms: [7],
  });
  expect(claims).toMatchObject({ sub: 'ada', email: 'ada@corp.test', email_verified: true, name: 'Ada', rooms: [7] });
});

test('a mapped value that cannot be used is logged by its shape, with the fix', async () => {
  const { app, as } = await startPlain();
  await as({
    sub: 'a',
    email: ['a@corp.test', 'b@corp.test'],
    email_verified: 1,
    groups: [{ name: 'ops' }],
    name: 'Ada',
  });
  expect(warningsOf(app).filter((message) => message.includes('cannot be used'))).toEqual([
    'email is a list of 2, which cannot be used as email. Map a part of it, such as email.0.',
    'email_verified is a number, which cannot be used as email_verified.',
    'groups is a list of 1 with objects in it, which cannot be used as groups. Map a part of it, such as groups.*.name.',
  ]);
});
