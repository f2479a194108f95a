import { SignJWT, UnsecuredJWT } from 'jose';
import { expect, test } from 'vitest';
import { MINUTE } from '../../src/base/time.js';
import { call } from '../support/agent.js';
import { onBothDatabases } from '../support/databases.js';
import {
  exchange,
  granted,
  JWT_TYPE,
  jobToken,
  now,
  outcome,
  startWithGrants,
  workloadRule,
  workloadToken,
} from '../support/grants.js';
import { startProvider } from '../support/passmint.js';

const REFUSED = '400 invalid_request';

async function start(settings, options) {
  const { app, provider: issuer } = await startWithGrants(settings, options);
  const save = (fields, id = 'deploy') => app.admin('PUT', `/workloads/${id}`, workloadRule(issuer, fields));
  const trade = async (claims) => exchange(app, await jobToken(issuer, claims));
  return { app, issuer, save, trade };
}

const pod = (namespace, name) => ({
  aud: ['passmint-ci'],
  sub: `system:serviceaccount:${namespace}:${name}`,
  'kubernetes.io': { namespace, pod: { name: 'report-1' }, serviceaccount: { name } },
});

test.each([
  {
    platform: 'GitHub Actions',
    match: { repository_id: 74, ref: 'refs/heads/main' },
    job: {
      sub: 'repo:example/site:ref:refs/heads/main',
      repository: 'example/site',
      repository_id: '74',
      ref: 'refs/heads/main',
      nbf: now() - 300,
    },
    others: [{ repository_id: '741' }, { ref: 'refs/pull/7/merge' }, { ref: 'refs/heads/main-2' }, { ref: undefined }],
  },
  {
    platform: 'GitLab CI',
    match: { project_path: 'example/*', ref_type: 'branch', ref_protected: true },
    job: {
      sub: 'project_path:example/site:ref_type:branch:ref:main',
      project_id: '20',
      project_path: 'example/site',
      ref_type: 'branch',
      ref_protected: 'true',
    },
    others: [{ project_path: 'example-2/site' }, { ref_protected: 'false' }, { ref_type: 'tag' }],
  },
  {
    platform: 'Kubernetes',
    match: { 'kubernetes.io.namespace': 'reports', 'kubernetes.io.serviceaccount.name': 'nightly' },
    job: pod('reports', 'nightly'),
    others: [pod('default', 'nightly'), pod('reports', 'default'), { aud: ['https://kubernetes.default.svc'] }],
  },
])('a job on $platform trades its token for a short-lived one, and its neighbours do not', async (platform) => {
  const { app, issuer, save, trade } = await start();
  const { match, job, others } = platform;
  expect((await save({ match })).status).toBe(200);

  const { token, claims, ...answer } = await granted(trade(job));
  expect(answer).toMatchObject({ issued_token_type: 'urn:ietf:params:oauth:token-type:access_token', expires_in: 900 });
  expect(claims).toMatchObject({ sub: 'ci:deploy', permissions: ['deploy'], provider: 'workload' });
  expect(claims.provider_user_id).toBe(job.sub);
  expect(await app.verify(token)).toBe(200);
  for (const other of others) expect(outcome(await trade({ ...job, ...other })), JSON.stringify(other)).toBe(REFUSED);

  expect(await app.events('token.exchanged')).toMatchObject([
    { data: { workload: 'deploy', username: 'ci:deploy', issuer: issuer.issuer, subject: job.sub } },
  ]);
  expect((await app.admin('GET', '/users')).body.items).toEqual([]);
  app.advance(15 * MINUTE);
  expect(await app.verify(token)).toBe(401);
});

test('an issuer that no rule names gets no request', async () => {
  const { app, save } = await start();
  const stranger = await startProvider();
  await save();
  expect(outcome(await exchange(app, await jobToken(stranger)))).toBe(REFUSED);
  expect(stranger.requests).toEqual([]);
});

test("a token that is not the issuer's live word is refused, and the caller is not told why", async () => {
  const { app, issuer, save, trade } = await start();
  const stranger = await startProvider();
  await save();
  await granted(trade());
  const claims = { iss: issuer.issuer, aud: 'passmint-ci', sub: 'job:deploy', exp: now() + 300 };

  const answers = [
    await trade({ exp: now() - 120 }),
    await trade({ exp: undefined }),
    await trade({ nbf: now() + 600 }),
    await trade({ aud: 'another-service' }),
    await trade({ iss: `${issuer.issuer}/` }),
    await trade({ sub: { name: 'job:deploy' } }),
    await exchange(app, await stranger.sign(claims, { jku: `${stranger.url}/jwks` })),
    await exchange(app, new UnsecuredJWT(claims).encode()),
    await exchange(app, await new SignJWT(claims).setProtectedHeader({ alg: 'HS256' }).sign(new Uint8Array(32))),
    await exchange(app, 'nonsense'),
  ];
  expect(answers.map(outcome)).toEqual(answers.map(() => REFUSED));
  expect(new Set(answers.map(({ text }) => text)).size).toBe(1);
  expect(stranger.requests).toEqual([]);
});

test('the parameters of RFC 8693 are checked', async () => {
  const { app, issuer, save } = await start();
  await save();
  const token = await jobToken(issuer);
  const type = (name) => JWT_TYPE.replace('jwt', name);
  for (const [fields, expected] of [
    [{ subject_token: '' }, REFUSED],
    [{ subject_token_type: '' }, REFUSED],
    [{ subject_token_type: type('saml2') }, REFUSED],
    [{ requested_token_type: type('refresh_token') }, REFUSED],
    [{ actor_token: token, actor_token_type: JWT_TYPE }, REFUSED],
    [{ audience: 'another-service' }, '400 invalid_target'],
    [{ resource: 'https://other.example.org' }, '400 invalid_target'],
    [{ subject_token_type: type('id_token'), audience: 'dserver' }, '200'],
  ]) {
    expect(outcome(await exchange(app, token, fields)), JSON.stringify(fields)).toBe(expected);
  }
  expect((await exchange(app, token, { requested_token_type: JWT_TYPE })).body.issued_token_type).toBe(JWT_TYPE);
  expect((await exchange(app, token, { requested_token_type: '' })).body.issued_token_type).toBe(type('access_token'));
});

test("keys are fetched once, and an issuer's outage or abrupt rotation has no lasting cost", async () => {
  const { issuer, save, trade } = await start();
  await save();
  issuer.faults.jwks = 'garbage';
  expect((await trade()).status).toBe(502);

  issuer.faults = {};
  await granted(trade());
  issuer.requests.length = 0;
  await granted(trade());
  expect(issuer.requests).toEqual([]);
  await issuer.rotateKeys();
  await granted(trade());
});

test('an issuer on a private address is not called unless that is allowed, but its keys can be pasted', async () => {
  const { issuer, save, trade } = await start({ OAUTH2_ALLOW_PRIVATE_PROVIDERS: 'false' });
  for (const jwks_url of [undefined, `${issuer.url}/jwks`, `${issuer.url.replace('127.0.0.1', 'localhost')}/jwks`]) {
    expect((await save({ jwks_url })).status).toBe(200);
    expect(outcome(await trade())).toBe('502 provider_address_refused');
  }
  expect(issuer.requests).toEqual([]);

  await save({ jwks: (await call(`${issuer.url}/jwks`)).body });
  await granted(trade());
  expect(issuer.requests).toHaveLength(1);
});

test('a rule that is unsafe is refused by field, and the stored one stays', async () => {
  const { app, save } = await start({ JWT_ISSUER: 'https://auth.example.org/auth' });
  const { body: stored } = await save();
  for (const fields of [
    { match: {} },
    { match: { sub: '*' } },
    { match: { aud: 'passmint-ci' } },
    { match: { sub: ['job:deploy'] } },
    { issuer: 'http://ci.example.org' },
    { issuer: 'https://auth.example.org/auth' },
    { jwks_url: 'http://ci.example.org/jwks' },
    { jwks: { keys: [{ kty: 'oct', k: 'c2VjcmV0' }] } },
    { audience: '' },
    { permisions: ['deploy'] },
  ]) {
    const { status, body } = await save(fields);
    expect([status, Object.keys(body.fields)]).toEqual([400, Object.keys(fields)]);
  }
  expect((await app.admin('GET', '/workloads/deploy')).body).toEqual(stored);
});

onBothDatabases('workload rules', (database) => {
  test('are tried in the order of their ids, and deleting one ends its tokens', async () => {
    const { app, issuer, save, trade } = await start({}, { database });
    await save({ match: { sub: 'job:*' }, username: 'ci:any', permissions: [] }, 'rest');
    const deploy = await workloadToken(app, issuer);
    const other = await granted(trade({ sub: 'job:test' }));
    expect([deploy.username, other.username]).toEqual(['ci:deploy', 'ci:any']);

    expect((await app.admin('DELETE', '/workloads/deploy')).status).toBe(204);
    expect([await app.verify(deploy.token), await app.verify(other.token)]).toEqual([401, 200]);
    expect((await granted(trade())).username).toBe('ci:any');
    expect((await app.events('workload.changed')).map(({ data }) => data.change)).toEqual([
      'saved',
      'saved',
      'deleted',
    ]);
  });

  test("never take a person's name or id, even a deleted person's name", async () => {
    const { app, save } = await start({ JWT_SUBJECT: 'id' }, { database });
    const { claims } = await app.login();
    await app.login({ login_hint: 'bob' });
    await app.admin('DELETE', '/users/bob');
    for (const username of ['ada', 'ADA', claims.sub, 'bob'])
      expect(outcome(await save({ username })), username).toBe('409 username_taken');
  });

  test('keep their name from people, even once deleted', async () => {
    const { app, save } = await start({}, { database });
    await save({ username: 'Ada' });
    await save({ username: 'bob' }, 'gone');
    await app.admin('DELETE', '/workloads/gone');

    for (const name of ['ada', 'bob']) {
      expect(outcome(await app.admin('POST', '/users', { username: name }))).toBe('409 username_taken');
      expect((await app.login({ login_hint: name })).claims.sub).toMatch(new RegExp(`^${name}-\\w+$`));
    }
  });
});
