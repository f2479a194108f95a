import { decodeJwt } from 'jose';
import { expect, test } from 'vitest';
import { startWithTwo, verified } from '../support/accounts.js';
import { onBothDatabases } from '../support/databases.js';

const NAMED = { username_field: 'username', namespace: 'none' };
const named = (sub, preferred_username) => ({ sub, preferred_username });

onBothDatabases('usernames', (database) => {
  test('are fixed at first login, and unique whatever their case or form', async () => {
    const { as } = await startWithTwo({ a: NAMED, b: NAMED, database });
    expect((await as('a', named('1', 'Sam'))).claims.username).toBe('Sam');
    expect((await as('a', named('1', 'renamed'))).claims.username).toBe('Sam');
    expect((await as('a', named('2', 'sam'))).claims.username).toMatch(/^sam-[0-9a-f]{6}$/);
    expect((await as('b', named('1', 'ＳＡＭ'))).claims.username).toMatch(/^ＳＡＭ-[0-9a-f]{6}$/);
  });

  test('stay reserved, after deletion, for the same identity alone', async () => {
    const { app, as } = await startWithTwo({ a: NAMED, database });
    const first = (await as('a', named('1', 'sam'))).claims;
    await app.admin('DELETE', `/users/${first.uid}`);

    expect((await as('a', named('2', 'sam'))).claims.username).not.toBe('sam');
    expect((await app.admin('POST', '/users', { username: 'SAM' })).body.error).toBe('username_taken');
    const back = (await as('a', named('1', 'sam'))).claims;
    expect(back.username).toBe('sam');
    expect(back.uid).not.toBe(first.uid);
  });
});

test('only a verified email becomes a username', async () => {
  const { as } = await startWithTwo({ a: { username_field: 'email', namespace: 'none' }, b: NAMED });
  expect((await as('a', { sub: '1', email: 'ceo@corp.test' })).claims.username).toBe('1');
  expect((await as('b', { ...named('2', 'CEO@corp.test'), email: 'ceo@corp.test' })).claims.username).toBe('2');
  expect((await as('a', verified('3', 'ceo@corp.test'))).claims.username).toBe('ceo@corp.test');
});

test('JWT_SUBJECT=id makes the permanent id the subject', async () => {
  const { as } = await startWithTwo({ settings: { JWT_SUBJECT: 'id' } });
  const { claims } = await as('a', { sub: '1' });
  expect([claims.sub, claims.username]).toEqual([claims.uid, 'a:1']);
  expect(claims.uid).toMatch(/^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/);
});

test('the profile follows the provider, and a field that is missing later erases nothing', async () => {
  const { as, user } = await startWithTwo();
  await as('a', { sub: '1', name: 'Ana', picture: 'https://img.test/1', profile: 'javascript:alert(1)' });
  await as('a', { sub: '1', name: 'Łucja 山田\n<b>' });
  const stored = await user('a:1');
  expect(stored).toMatchObject({ display_name: 'Łucja 山田\n<b>', avatar_url: 'https://img.test/1' });
  expect(stored).not.toHaveProperty('profile_url');
});

onBothDatabases('the stored email', (database) => {
  test('follows the provider with update_email, unless another user holds the new one', async () => {
    const { app, as } = await startWithTwo({ a: { update_email: true }, database });
    const { uid } = (await as('a', verified('1', 'old@corp.test'))).claims;
    await as('a', verified('2', 'taken@corp.test'));

    expect((await as('a', verified('1', 'new@corp.test'))).claims).toMatchObject({ uid, email: 'new@corp.test' });
    expect((await as('a', verified('1', 'taken@corp.test'))).claims).toMatchObject({ uid, email: 'new@corp.test' });
    expect((await app.events('user.email_')).map(({ type, data }) => [type, data.user_id])).toEqual([
      ['user.email_updated', uid],
      ['user.email_conflict', uid],
    ]);
    expect((await as('b', verified('1', 'old@corp.test'))).claims.uid).not.toBe(uid);
  });

  test('is otherwise only filled in and confirmed', async () => {
    const { as } = await startWithTwo({ database });
    const emailAfter = async (profile) => {
      const { email, email_verified } = (await as('a', { sub: '1', ...profile })).claims;
      return [email, email_verified];
    };
    expect(await emailAfter({})).toEqual([undefined, undefined]);
    expect(await emailAfter({ email: 'ana@corp.test' })).toEqual(['ana@corp.test', false]);
    expect(await emailAfter(verified('1', 'ana@corp.test'))).toEqual(['ana@corp.test', true]);
    expect(await emailAfter(verified('1', 'new@corp.test'))).toEqual(['ana@corp.test', true]);
  });
});

test("permissions from groups are worked out at each login, hold only in that provider's sessions, and spare those granted by hand", async () => {
  const { app, as, connect, user } = await startWithTwo({
    a: { admin_group: 'root', group_permissions: 'ops:deploy,ops:logs,constructor:never', groups_filter: 'team-*' },
    settings: { OAUTH2_DEFAULT_USER_PERMISSIONS: 'none' },
  });
  const first = await as('a', { sub: '1', groups: ['root', 'ops', 'team-x', 'noise', 'toString'] });
  expect(first.claims).toMatchObject({
    permissions: ['admin', 'deploy', 'logs'],
    groups: ['a:root', 'a:ops', 'a:team-x'],
  });
  await app.admin('PATCH', '/users/a:1', { permissions: ['deploy'] });
  await connect(first, 'b', { sub: '2', groups: ['root'] });

  expect((await as('b', { sub: '2', groups: ['root'] })).claims).toMatchObject({
    uid: first.claims.uid,
    permissions: ['deploy'],
    groups: ['b:root'],
  });
  expect((await as('a', { sub: '1', groups: [] })).claims.permissions).toEqual(['deploy']);
  expect(decodeJwt((await first.browser.send(`${app.url}/token`)).body.token).permissions).toEqual(['deploy']);
  expect((await user('a:1')).permissions).toEqual(['deploy']);
});

onBothDatabases('a team', (database) => {
  test('is joined at first login, and at every login with sync_teams', async () => {
    const { app, as } = await startWithTwo({ b: { sync_teams: true }, database });
    const teamAfter = async (provider, team) => (await as(provider, { sub: '1', team })).claims.team;
    expect(await teamAfter('a', { id: 7, name: 'Core' })).toEqual({ id: 'a:7', name: 'Core' });
    expect(await teamAfter('a', { id: 8, name: 'Web' })).toEqual({ id: 'a:7', name: 'Core' });
    expect(await teamAfter('b', { id: 7, name: 'Core' })).toEqual({ id: 'b:7', name: 'Core' });
    expect(await teamAfter('b', { id: 8 })).toEqual({ id: 'b:8', name: '8' });
    expect(await teamAfter('b', undefined)).toBeUndefined();

    const teams = (await app.admin('GET', '/teams')).body.items;
    expect(teams.map(({ id, members }) => [id, members])).toEqual([
      ['a:7', 1],
      ['b:7', 0],
      ['b:8', 0],
    ]);
    expect(await app.events('team.assigned')).toHaveLength(4);
    expect((await app.admin('DELETE', '/teams/a:7')).status).toBe(204);
    expect((await app.admin('GET', '/users/a:1')).body.team).toBeNull();
  });
});

test("sync_teams on a provider with no namespace leaves another provider's team alone", async () => {
  const { app, as, connect } = await startWithTwo({ b: { sync_teams: true, namespace: 'none' } });
  await connect(await as('a', { sub: '1', team: { id: 7 } }), 'b', { sub: '2' });
  expect((await as('b', { sub: '2' })).claims.team.id).toBe('a:7');
  await as('b', { sub: '2', team: { id: 8 } });
  await as('b', { sub: '2' });
  expect((await app.admin('GET', '/users/a:1')).body.team).toBeNull();
});
