import fc from 'fast-check';
import { expect, test } from 'vitest';
import { startWithTwo } from '../support/accounts.js';
import { onBothDatabases } from '../support/databases.js';

const person = fc.constantFrom('ana', 'bob', 'eve');
const step = fc.record({
  action: fc.constantFrom('login', 'login', 'login', 'connect', 'connect', 'disconnect', 'delete', 'invite'),
  who: person,
  provider: fc.constantFrom('a', 'b'),
  // Anyone can type in anyone's name and address, but a provider verifies only a person's own.
  poses: person,
  mailbox: fc.constantFrom('home', 'work'),
  flag: fc.constantFrom(true, true, 'true', false, 'false', undefined),
});

onBothDatabases('accounts', (database) => {
  test('no sequence of logins, links, unlinks, email changes and deletions puts two people in one account or under one name', async () => {
    const open = { link_by_email: true, update_email: true, username_field: 'username', namespace: 'none' };
    const { app, as, connect, disconnect } = await startWithTwo({ a: open, b: open, database });
    const owners = new Map();
    let run = 0;

    function expectOwner(key, who) {
      expect(owners.get(key) ?? who).toBe(who);
      owners.set(key, who);
    }

    await fc.assert(
      fc.asyncProperty(fc.array(step, { minLength: 8, maxLength: 16 }), async (steps) => {
        const logins = {};
        run++;
        for (const { action, who, provider, poses, mailbox, flag } of steps) {
          const email = `${poses}${run}@${mailbox}.test`;
          // Ids collide across the two providers on purpose.
          const sub = `${run}-${(['ana', 'bob', 'eve'].indexOf(who) + Number(provider === 'b')) % 3}`;
          const profile = {
            sub,
            preferred_username: `${poses}${run}`,
            email,
            email_verified: poses === who ? flag : flag === 'false' ? flag : false,
          };
          const current = logins[who];
          if (action === 'invite') {
            const { body } = await app.admin('POST', '/users', { username: `${poses}${run}`, email, provider });
            if (body.id) expectOwner(body.id, poses);
          } else if (action === 'login' || !current) {
            const login = await as(provider, profile);
            expect(login.reason ?? 'account_exists').toBe('account_exists');
            if (!login.claims) continue;
            logins[who] = login;
            expectOwner(login.claims.uid, who);
            expectOwner(`name ${login.claims.username.toLowerCase()}`, who);
          } else if (action === 'connect') await connect(current, provider, profile);
          else if (action === 'disconnect') await disconnect(current, provider);
          else await app.admin('DELETE', `/users/${current.claims.uid}`);
        }
      }),
      { seed: 2, numRuns: 25 },
    );
    expect((await app.events('identity.connected')).length).toBeGreaterThan(5);
    expect((await app.events('user.deleted')).length).toBeGreaterThan(5);
  });
});
