import { request } from 'node:http';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { startPassmint } from '../support/passmint.js';
import { identityOf, LAB, PAGE, RULES, SHAPES, startSites, WIKI } from './support.js';

/** Sends a path and headers exactly as they are given. `headers` is a flat list, so names may repeat. */
const rawStatus = (app, path, headers, method = 'GET') =>
  new Promise((resolve, reject) => {
    const options = { host: '127.0.0.1', port: app.env().PORT, path: `/auth${path}`, method, headers };
    request(options, (response) => resolve(response.resume().statusCode))
      .on('error', reject)
      .end();
  });

test.each(Object.keys(SHAPES))('the first rule that fits decides, at the %s route', async (shape) => {
  const { check, tokenOf } = await startSites();
  const visitors = [undefined, await tokenOf('eve'), await tokenOf('kim'), await tokenOf('ada')];
  const expected = {
    'GET /': [401, 403, 200, 200],
    'GET /public/a.css?x=/admin': [200, 200, 200, 200],
    'HEAD /public': [200, 200, 200, 200],
    'POST /public': [401, 403, 200, 200],
    'GET /publicity': [401, 403, 200, 200],
    'GET /PUBLIC': [401, 403, 200, 200],
    'GET /admin/users': [401, 403, 403, 200],
    'GET /Admin': [401, 403, 403, 200],
    'GET /%61dmin?group=staff&preflight=true': [401, 403, 403, 200],
    'GET /admin.': [401, 403, 403, 200],
    'GET /adm%C4%B0n': [401, 403, 403, 200],
    'GET /public.': [401, 403, 200, 200],
    'GET /pages/Acme_Inc./Why%3F': [401, 403, 200, 200],
    'GET /administration': [401, 403, 200, 200],
    'GET /internal': [403, 403, 403, 403],
    'DELETE /pages/1': [401, 403, 403, 200],
    'GET /pages/%C5%81%20x': [401, 403, 200, 200],
    'GET /public/a%2Fb': [403, 403, 403, 403],
  };
  const statuses = {};
  for (const line of Object.keys(expected)) {
    const [method, uri] = line.split(' ');
    statuses[line] = [];
    for (const bearer of visitors) statuses[line].push((await check(WIKI + uri, { shape, method, bearer })).status);
  }
  expect(statuses).toEqual(expected);
});

test("an app gets the identity but never the operator's JWT, and on a public path gets nothing", async () => {
  const { app, check } = await startSites();
  const { browser } = await app.login();
  const empty = { user: '', email: '', name: '', groups: '', permissions: '', 'access-token': '' };
  Object.assign(empty, { scope: '', client: '', omitted: '' });
  for (const name of ['auth_token', 'passmint_gate']) {
    const headers = { cookie: `${name}=${browser.cookie(WIKI, name)}` };
    expect(identityOf(await check(WIKI, { headers }))).toEqual({
      ...empty,
      ...{ user: 'ada', email: 'ada@example.org', groups: 'staff,ops', permissions: 'search,retrieve' },
    });
    expect(identityOf(await check(`${WIKI}/public`, { headers }))).toEqual(empty);
    expect((await check(LAB, { headers })).status).toBe(401);
  }
});

test('the host name picks the site, and an exact name beats the longest wildcard', async () => {
  const { app, check } = await startSites();
  for (const [id, origin] of [
    ['wide', 'https://*.example.org'],
    ['deep', 'https://*.dev.example.org'],
  ])
    await app.admin('PUT', `/sites/${id}`, { origins: origin, rules: [{ path: `/${id}`, public: true }] });
  for (const [host, path, status] of [
    ['WIKI.Example.org.:8443', '/public', 200],
    ['wiki.example.org', '/wide', 401],
    ['a.b.example.org', '/wide', 200],
    ['dev.example.org', '/wide', 200],
    ['a.dev.example.org', '/deep', 200],
    ['a.dev.example.org', '/wide', 401],
    ['example.org', '/wide', 403],
    ['wiki.example.org.other.test', '/public', 403],
    ['other.test@wiki.example.org', '/public', 400],
    ['*.example.org', '/wide', 400],
  ])
    expect([host, path, (await check(`https://${host}${path}`)).status]).toEqual([host, path, status]);
});

test("a missing or repeated header is a 400, whatever another proxy's headers say", async () => {
  const { app } = await startSites();
  const all = Object.values(SHAPES).flatMap((shape) =>
    Object.entries(shape('wiki.example.org', '/public', 'GET')[1].headers),
  );
  for (const shape of Object.values(SHAPES)) {
    const [path, { headers }] = shape('wiki.example.org', '/public', 'GET');
    expect(await rawStatus(app, path, all.flat())).toBe(200);
    for (const header of Object.entries(headers)) {
      expect(await rawStatus(app, path, [...all, header].flat()), header[0]).toBe(400);
      expect(await rawStatus(app, path, all.filter(([name]) => name !== header[0]).flat()), header[0]).toBe(400);
    }
  }
});

test('a caller outside OAUTH2_TRUST_PROXY is refused, whatever address it names', async () => {
  const { check } = await startSites({ OAUTH2_TRUST_PROXY: '10.0.0.0/8' });
  const { status, body } = await check(`${WIKI}/public`, { headers: { 'x-forwarded-for': '10.0.0.1' } });
  expect([status, body.error_description]).toEqual([403, expect.stringContaining('OAUTH2_TRUST_PROXY')]);
});

test('the routes for nginx: one never redirects, one keeps to its site, and one never admits', async () => {
  const { app, tokenOf } = await startSites();
  const ask = async (route, url, options) => {
    const headers = { ...PAGE.headers, 'x-original-url': url, 'x-original-method': 'GET' };
    const answer = await app.send(`/check/${route}`, { headers, ...options });
    return answer.status === 200 ? 200 : [answer.status, ...Object.keys(identityOf(answer))].join();
  };
  const bearer = await tokenOf('ada');
  expect([await ask('nginx', WIKI), await ask('nginx', `${LAB}/.passmint/logout`)]).toEqual(['401', '401']);
  expect([await ask('nginx/wiki', `${WIKI}/public`), await ask('nginx/wiki', `${LAB}/public`)]).toEqual([200, '403']);
  expect([await ask('signin', WIKI), await ask('signin', WIKI, { bearer })]).toEqual(['302', '403']);
  expect(await ask('signin', `${WIKI}/public`)).toBe('403');
});

test('preflights pass only where the site says so, and a site that is off refuses everyone', async () => {
  const { app, check, tokenOf } = await startSites();
  const headers = { origin: 'https://spa.example.org', 'access-control-request-method': 'PUT' };
  const preflight = async (path, method = 'OPTIONS') => (await check(WIKI + path, { method, headers })).status;
  expect(await preflight('/admin')).toBe(401);
  await app.admin('PATCH', '/sites/wiki', { preflight: true });
  expect([await preflight('/admin'), await preflight('/admin', 'PUT'), await preflight('/internal')]).toEqual([
    200, 401, 403,
  ]);

  await app.admin('PATCH', '/sites/wiki', { enabled: false });
  const bearer = await tokenOf('ada');
  expect([(await check(`${WIKI}/public`, { bearer })).status, await preflight('/')]).toEqual([403, 403]);
});

test('a request that names another method in a header must pass under both', async () => {
  const { check, tokenOf } = await startSites();
  const [kim, ada] = [await tokenOf('kim'), await tokenOf('ada')];
  for (const name of ['x-http-method-override', 'x-http-method', 'x-method-override']) {
    const ask = async (path, method, other, bearer) =>
      (await check(WIKI + path, { method, bearer, headers: { [name]: other } })).status;
    expect(await ask('/pages/1', 'POST', 'delete', kim)).toBe(403);
    expect(await ask('/pages/1', 'POST', 'PUT, DELETE', kim)).toBe(403);
    expect(await ask('/pages/1', 'POST', 'PUT', kim)).toBe(200);
    expect(await ask('/pages/1', 'POST', 'DELETE', ada)).toBe(200);
    expect(await ask('/public', 'GET', 'PUT')).toBe(401);
  }
});

test('no spelling of a path, host or header gets past a rule that its plain form fails', async () => {
  const { app, tokenOf } = await startSites();
  // With no deny rule, which would refuse every odd spelling by itself.
  await app.admin('PATCH', '/sites/wiki', { rules: RULES.filter(({ deny }) => !deny) });
  await app.admin('PUT', '/sites/open', { origins: 'https://*.example.org', rules: [{ path: '/', public: true }] });
  const kim = ['authorization', `Bearer ${await tokenOf('kim')}`];

  const hex = (letter) => letter.charCodeAt(0).toString(16);
  const respelt = (word, ...ways) =>
    fc
      .tuple(...[...word].map((letter) => fc.constantFrom(letter, ...ways.map((way) => way(letter)))))
      .map((all) => all.join(''));
  const upper = (letter) => letter.toUpperCase();
  const segment = (word) =>
    fc.oneof(
      respelt(word, upper, (letter) => `%${hex(letter)}`),
      respelt(word, (letter) => `%25${hex(letter)}`),
    );
  const before = fc.constantFrom(
    ...['/', '/', '/', '//', '/./', '/%2e/', '/%2f', '/\\', '/%5C', '/;x/', '/%09', '/public/../', '/public/%2e%2E/'],
    ...[
      '/public/..%2f',
      '/public/..;/',
      '/public/..\\',
      '/public/%252e%252e/',
      '/public/..%20/',
      '/.%20./',
      '/public/%c0%ae%c0%ae/',
    ],
  );
  const after = fc.constantFrom(
    '',
    '/',
    '/x',
    ';x',
    '%2Fx',
    '%00',
    '%0a',
    '\\x',
    '#/public',
    '?/../public',
    '/../public',
    ...['.', '%20', '.%20./x', '%C2%A0', '%3Fx', '%23x'],
  );
  const hosts = fc.tuple(
    respelt('wiki.example.org', upper),
    fc.constantFrom('', '.', ':443', '.:8443', '..', ':', ',a.example.org'),
  );
  const decoys = fc.subarray([
    ...Object.values(SHAPES).flatMap((shape) => Object.entries(shape('a.example.org', '/public', 'GET')[1].headers)),
    ['x-original-uri', '/public'],
    ['x-forwarded-prefix', '/public'],
    ['x-http-method-override', 'GET'],
    ['forwarded', 'host=a.example.org'],
  ]);
  const targets = fc.oneof(
    fc.tuple(fc.constant('GET'), before, segment('admin'), after),
    fc.tuple(fc.constantFrom('DELETE', 'delete'), before, segment('pages'), after),
  );
  const shapes = fc.constantFrom(...Object.keys(SHAPES));

  const property = fc.asyncProperty(
    shapes,
    hosts,
    targets,
    decoys,
    fc.boolean(),
    async (shape, host, target, extra, signedIn) => {
      const [method, ...uri] = target;
      const [path, asked] = SHAPES[shape](host.join(''), uri.join(''), method);
      const headers = Object.entries({ host: 'passmint', ...Object.fromEntries(extra), ...asked.headers }).flat();
      expect([400, 401, 403]).toContain(
        await rawStatus(app, path, [...headers, ...(signedIn ? kim : [])], asked.method),
      );
    },
  );
  await fc.assert(property, { seed: 15, numRuns: 1500 });

  // Such a path is not refused outright: it is open to whoever passes every rule.
  const [path, { headers }] = SHAPES.forwarded('wiki.example.org', '/public/../admin', 'GET');
  expect((await app.send(path, { headers, bearer: await tokenOf('ada') })).status).toBe(200);
});

describe('saving a site', () => {
  test('refuses by name what cannot be understood, and keeps the old rules', async () => {
    const { app, check } = await startSites();
    for (const [rule, named] of [
      [{ path: '/a', alowed_groups: ['ops'] }, 'alowed_groups is not a known field. Did you mean allowed_groups?'],
      [{ path: '/a' }, 'exactly one'],
      [{ path: '/a', deny: false }, 'exactly one'],
      [{ path: '/a', public: true, allowed_groups: ['ops'] }, 'exactly one'],
      [{ path: '/a', allowed_groups: [] }, 'allowed_groups must name'],
      [{ path: '/a', deny: true, methods: ['DELET'] }, 'methods must be'],
      [{ path: '/a', deny: true, methods: [] }, 'methods must name'],
      [{ path: '/a', deny: true, scopes: ['read'] }, 'scopes needs'],
      [{ path: '/a', resource: 'none' }, 'no resource none'],
      ...['/a/*', '/a?x=1', '/users/:id', 'a', '/a/../b', '/a//b'].map((path) => [{ path, deny: true }, 'path must']),
      [{ deny: true }, 'path is required'],
      ['/a', 'an object'],
    ]) {
      const { status, body } = await app.admin('PATCH', '/sites/wiki', { rules: [{ path: '/', deny: true }, rule] });
      expect([status, body.fields?.rules]).toEqual([400, expect.stringContaining(named)]);
      expect(body.fields.rules).toContain('rule 2');
    }
    for (const origins of [
      [],
      'wiki.test',
      'https://a.test/x',
      'https://*.test',
      'https://a*.b.test',
      'http://WIKI.example.org.:81',
    ])
      expect((await app.admin('PUT', '/sites/new', { origins })).body.fields, String(origins)).toHaveProperty(
        'origins',
      );
    expect((await check(`${WIKI}/public`)).status).toBe(200);
    expect((await app.events('site.changed')).map(({ data }) => data.site)).toEqual(['wiki', 'lab']);
  });

  test('from the environment makes it read-only, and a misspelt rule stops the start', async () => {
    const env = { OAUTH2_SITES: 'docs', OAUTH2_SITE_DOCS_ORIGINS: 'https://docs.test' };
    const { app, check } = await startSites({ ...env, OAUTH2_SITE_DOCS_RULES: JSON.stringify(RULES) });
    expect([(await check('https://docs.test/public')).status, (await check('https://docs.test/')).status]).toEqual([
      200, 401,
    ]);
    expect((await app.admin('DELETE', '/sites/docs')).body.error).toBe('read_only');
    for (const [name, value] of Object.entries({ OAUTH2_SITE_DOCS_RULES: '[{', OAUTH2_SITE_DOCS_ALOWED_GROUPS: 'ops' }))
      await expect(startPassmint({ ...env, [name]: value })).rejects.toThrow(name);

    await app.restart({ OAUTH2_SITES: 'docs,wiki', OAUTH2_SITE_WIKI_ORIGINS: WIKI });
    expect((await app.admin('GET', '/sites/wiki')).body.source).toBe('environment');
    expect(app.logs).toContainEqual(
      expect.objectContaining({ site: 'wiki', msg: expect.stringMatching(/is ignored/) }),
    );
  });
});

test('the dry run names the rule that decides', async () => {
  const { app, tokenOf } = await startSites();
  await Promise.all(['ada', 'kim'].map(tokenOf));
  for (const [question, decision, path] of [
    [{ url: `${WIKI}/public/x` }, 'public', '/public'],
    [{ url: `${WIKI}/public/x`, method: 'post' }, 'sign_in', undefined],
    [{ url: `${WIKI}/ADMIN`, user: 'kim' }, 'deny', '/admin'],
    [{ url: `${WIKI}/admin`, user: 'ada' }, 'allow', '/admin'],
    [{ url: `${WIKI}/public/../x`, user: 'ada' }, 'deny', '/internal/'],
    [{ url: WIKI, user: 'kim' }, 'allow', undefined],
    [{ url: 'https://other.test/' }, 'deny', undefined],
  ]) {
    const { body } = await app.admin('POST', '/sites/explain', question);
    expect([question, body.decision, body.rule?.path]).toEqual([question, decision, path]);
  }
});
