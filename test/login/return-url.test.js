import fc from 'fast-check';
import { expect, test } from 'vitest';
import { startWithProvider } from '../support/passmint.js';

const SETTINGS = {
  OAUTH2_BASE_URL: 'https://corp.test',
  OAUTH2_FRONTEND_URL: 'https://front.test/bye',
  OAUTH2_ALLOWED_ORIGINS: 'http://localhost:3000,https://*.apps.test',
  OAUTH2_RATE_LIMIT: '0',
};
const DEEP_LINK = '/r?a=1&b=x%26y&src=https%3A%2F%2Fdocs.test%2F&provider=x&data=y';

const REFUSED = [
  ...[
    '//other.test',
    '/\\other.test',
    '/\t/other.test',
    '\\\\other.test',
    '///other.test',
    'https:other.test',
    'other.test',
  ],
  ...[
    'https://corp.test.other.test',
    'https://corp.test@other.test',
    'https://other.test\\@corp.test',
    'https://user@corp.test/',
  ],
  ...[
    'http://corp.test/',
    'https://corp.test:8443/',
    'https://apps.test/',
    'https://xapps.test/',
    'https://a.apps.test:444/',
  ],
  ...[
    'https://other.test/.apps.test',
    'https://other.test#.apps.test',
    'http://a.apps.test/',
    'http://localhost:3001/',
  ],
  ...['javascript:alert(1)', 'data:text/html,x', 'blob:https://corp.test/x', ' //other.test', `/${'x'.repeat(9000)}`],
];

test('a return address off the allowed origins is refused, at login and at logout, before the provider is asked', async () => {
  const { app, provider } = await startWithProvider(SETTINGS);
  for (const next of REFUSED) {
    for (const path of ['/login', '/logout']) {
      expect(await app.send(`${path}?${new URLSearchParams({ next })}`), next).toMatchObject({
        status: 400,
        body: { error: 'invalid_next' },
      });
    }
  }
  expect(provider.requests).toEqual([]);
});

test('an allowed return address comes back unchanged', async () => {
  const { app } = await startWithProvider(SETTINGS);
  for (const next of [
    DEEP_LINK,
    '/#/route?x=1',
    'https://front.test/a',
    'http://localhost:3000/',
    'https://a.b.apps.test/x',
  ]) {
    expect((await app.login({ next })).location).toBe(new URL(next, app.base).href);
  }
});

test.each([
  ['pasted in raw by nginx', `/login?next=${DEEP_LINK}`, {}],
  ['in X-Original-URL', '/login?rd=ignored', { 'x-original-url': `https://corp.test${DEEP_LINK}` }],
  [
    'in X-Forwarded-*',
    '/login',
    { 'x-forwarded-proto': 'https', 'x-forwarded-host': 'corp.test', 'x-forwarded-uri': DEEP_LINK },
  ],
])('a return address %s keeps its whole query', async (_, path, headers) => {
  const { app } = await startWithProvider(SETTINGS);
  const end = await app.agent().follow(app.url + path, (url) => !/\/(authorize|callback)/.test(url), { headers });
  expect(end.location).toBe(`https://corp.test${DEEP_LINK}`);
});

test('any text as next is refused, or lands on an allowed origin as a browser parses it', async () => {
  const { app } = await startWithProvider(SETTINGS);
  const pieces = [
    '/',
    '//',
    '\\',
    'https:',
    'https://',
    'http://',
    'corp.test',
    'other.test',
    '.apps.test',
    '@',
    ':',
    '443',
    '#',
    '?',
    '.',
    '。',
    '%2f',
    '%5c',
    '\t',
    '\n',
    ' ',
    '..',
    '*',
  ];
  const tricky = fc.array(fc.constantFrom(...pieces), { maxLength: 7 }).map((parts) => parts.join(''));
  let followed = 0;
  await fc.assert(
    fc.asyncProperty(
      fc.oneof(
        { arbitrary: tricky, weight: 4 },
        { arbitrary: fc.oneof(fc.string({ unit: 'binary' }), fc.webUrl()), weight: 1 },
      ),
      async (next) => {
        const { status, headers } = await app.send(`/logout?${new URLSearchParams({ next })}`);
        if (status === 400) return;
        followed++;
        expect(new URL(headers.location, `${app.url}/logout`).origin).toMatch(
          /^(https:\/\/(corp|front|[^/]*\.apps)\.test|http:\/\/localhost:3000)$/,
        );
      },
    ),
    { seed: 1, numRuns: 1500 },
  );
  expect(followed).toBeGreaterThan(50);
});

test.each([
  ['cookie', (_) => '/a?token=planted&x=1#top'],
  ['query', (token) => `/a?x=1&token=${token}#top`],
  ['fragment', (token) => `/a?token=planted&x=1#top&token=${token}`],
])('delivery by %s', async (delivery, expected) => {
  const { app } = await startWithProvider({ OAUTH2_TOKEN_DELIVERY: delivery });
  const { location, token } = await app.login({ next: '/a?token=planted&x=1#top' });
  expect(location).toBe(app.base + expected(token));
  expect((await app.login({ next: '/auth/account' })).location).toBe(`${app.url}/account`);
});

test('data comes back to the app, up to 1 KiB', async () => {
  const { app } = await startWithProvider();
  expect(new URL((await app.login({ data: 'é&=<x>' })).location).searchParams.get('data')).toBe('é&=<x>');
  expect((await app.login({ data: 'x'.repeat(1024) })).token).toBeDefined();
  expect((await app.login({ data: 'é'.repeat(513) })).answer.body.error_description).toContain('1 KiB');
});

test('with fragment delivery, the redirect to a provider drops the fragment that the browser came with', async () => {
  const { app } = await startWithProvider({ OAUTH2_TOKEN_DELIVERY: 'fragment' });
  expect((await app.send('/login')).headers.location).toMatch(/state=.*#$/);
});
