import { expect, test } from 'vitest';
import { HOUR } from '../../src/base/time.js';
import { startWithGrants } from '../support/grants.js';

const WAYS = {
  'POST with JSON': (token) => ({ json: { token } }),
  'POST with a form': (token) => ({ form: { token } }),
  'POST with a Bearer token': (token) => ({ method: 'POST', bearer: token }),
  'GET with a Bearer token': (token) => ({ bearer: token }),
  'GET with the cookie': (token) => ({ headers: { cookie: `theme=dark; auth_token=${token}` } }),
};

const encode = (json) => Buffer.from(JSON.stringify(json)).toString('base64url');

test.each(Object.keys(WAYS))('%s tells a live token from a missing, altered, revoked or expired one', async (way) => {
  const { app, provider } = await startWithGrants();
  const [{ token, claims }, revoked] = [await app.login(), await app.login()];
  const [header, payload, signature] = token.split('.');
  const verify = (candidate) => app.send('/verify', WAYS[way](candidate));
  expect(await app.verify(revoked.token)).toBe(200);
  await app.post('/revoke', { token: revoked.token });

  const live = await verify(token);
  expect(live).toMatchObject({ status: 200, headers: { 'cache-control': 'no-store' } });
  expect(live.body).toEqual({ valid: true, claims });
  expect(await verify('')).toMatchObject({ status: 400, body: { valid: false, error: 'invalid_request' } });

  const refused = { status: 401, body: { valid: false, error: 'invalid_token' } };
  for (const wrong of [
    'nonsense',
    `${header}.${payload}.`,
    `${header}.${encode({ ...claims, permissions: ['admin'] })}.${signature}`,
    `${encode({ alg: 'none' })}.${payload}.`,
    await provider.sign(claims),
    revoked.token,
  ]) {
    expect(await verify(wrong), wrong).toMatchObject(refused);
  }
  app.advance(24 * HOUR);
  expect(await verify(token)).toMatchObject(refused);
});

test('a wrong Bearer token is not made good by the cookie', async () => {
  const { app } = await startWithGrants();
  const { browser } = await app.login();
  expect((await browser.send(`${app.url}/verify`)).status).toBe(200);
  expect((await browser.send(`${app.url}/verify`, { bearer: 'wrong' })).status).toBe(401);
});
