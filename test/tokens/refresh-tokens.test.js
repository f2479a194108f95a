import { expect, test } from 'vitest';
import { MINUTE } from '../../src/base/time.js';
import { onBothDatabases } from '../support/databases.js';
import { appLogin, granted, outcome, startWithGrants, storedText } from '../support/grants.js';
import { freePort } from '../support/machine.js';
import { startPassmint } from '../support/passmint.js';

const refresh = (app, { refresh_token }) => app.post('/refresh', { refresh_token });

onBothDatabases('a refresh token', (database) => {
  // Long enough for a busy machine.
  const start = () => startWithGrants({ OAUTH2_REFRESH_GRACE: '5m' }, { database });

  test('rotates, and a repeat inside the grace period gets the same successor, even after a restart', async () => {
    const { app } = await start();
    const first = await appLogin(app);
    const second = await granted(refresh(app, first));
    expect(second.refresh_token).not.toBe(first.refresh_token);

    app.advance(3 * MINUTE);
    await app.restart();
    expect((await granted(refresh(app, first))).refresh_token).toBe(second.refresh_token);
    await granted(refresh(app, second));
    expect(await app.events('token.reuse_detected')).toEqual([]);
  });

  test('sent five times at once, to two replicas, gives one successor', async () => {
    const { app } = await start();
    const other = await startPassmint({ ...app.env(), PORT: String(await freePort()) });
    const first = await appLogin(app);

    const answers = await Promise.all([app, other, app, other, app].map((node) => granted(refresh(node, first))));
    expect(new Set(answers.map(({ refresh_token }) => refresh_token)).size).toBe(1);
    app.advance(6 * MINUTE);
    await granted(refresh(app, answers[0]));
  });

  test('used after the grace period ends its session, with every token of it, and no other', async () => {
    const { app } = await start();
    const [first, sibling, browser] = [await appLogin(app), await appLogin(app), await app.login()];
    const second = await granted(refresh(app, first));
    // Repeats do not prolong the grace period.
    app.advance(3 * MINUTE);
    await granted(refresh(app, first));
    app.advance(2 * MINUTE);

    expect(outcome(await refresh(app, first))).toBe('401 invalid_token');
    expect(outcome(await refresh(app, second))).toBe('401 invalid_token');
    const tokens = [first, second, sibling, browser].map(({ token }) => token);
    expect(await Promise.all(tokens.map(app.verify))).toEqual([401, 401, 200, 200]);
    await granted(refresh(app, sibling));
    expect(await app.events('token.reuse_detected')).toMatchObject([
      { data: { user_id: first.claims.uid, session: first.claims.sid } },
    ]);
  });
});

test('with no grace period, a refresh token works exactly once', async () => {
  const { app } = await startWithGrants({ OAUTH2_REFRESH_GRACE: '0' });
  const first = await appLogin(app);
  const second = await granted(refresh(app, first));
  expect([(await refresh(app, first)).status, await app.verify(second.token)]).toEqual([401, 401]);
});

test('grant_type=refresh_token rotates too, with the errors of RFC 6749', async () => {
  const { app } = await startWithGrants();
  const grant = (fields) => app.send('/token', { form: { grant_type: 'refresh_token', ...fields } });
  const { refresh_token } = await appLogin(app);

  expect((await granted(grant({ refresh_token }))).refresh_token).not.toBe(refresh_token);
  expect(outcome(await grant({}))).toBe('400 invalid_request');
  expect(outcome(await grant({ refresh_token: 'unknown' }))).toBe('400 invalid_grant');
  app.advance(MINUTE);
  expect(outcome(await grant({ refresh_token }))).toBe('400 invalid_grant');
});

test('refresh tokens are in neither the store nor the log', async () => {
  const { app } = await startWithGrants();
  const first = await appLogin(app);
  const second = await granted(refresh(app, first));
  const kept = (await storedText(app)) + JSON.stringify(app.logs);
  expect(kept).toContain(first.claims.sid);
  for (const { refresh_token } of [first, second]) expect(kept).not.toContain(refresh_token);
});
