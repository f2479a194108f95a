// The real Helm renders the chart. No cluster takes part: the service runs as a process, with the rendered settings.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { call } from '../support/agent.js';
import { emptyDatabase, needsPostgres } from '../support/databases.js';
import { freePort, needsProgram, ROOT, tempFolder } from '../support/machine.js';
import { SECRET, startProvider, startWithProvider } from '../support/passmint.js';
import { servePassmint } from '../support/processes.js';
import { outputOf, readProjectFile, runTool } from './support.js';

const HELM = needsProgram('helm');
const CHART = 'deploy/helm/passmint';

const REPLICAS = { database: { type: 'postgres' }, existingSecret: 'settings', replicaCount: 2 };
const PUBLIC = {
  baseUrl: 'https://auth.example.org',
  ingress: { enabled: true, className: 'traefik', tlsSecretName: 'certificate' },
  httpRoute: { enabled: true, parentRefs: [{ name: 'gateway' }] },
};

/** With an empty kubeconfig, Helm knows of no cluster. */
function helm(args, values = {}) {
  const cwd = tempFolder();
  writeFileSync(join(cwd, 'kubeconfig'), '', { mode: 0o600 });
  writeFileSync(join(cwd, 'values.json'), JSON.stringify(values));
  const env = { KUBECONFIG: join(cwd, 'kubeconfig') };
  return runTool(HELM, [...args, join(ROOT, CHART), '--values', 'values.json'], { cwd, env });
}

/** The chart's objects by their kind, and the Deployment's pod and container. */
async function render(values) {
  const documents = parseAllDocuments(await outputOf(helm(['template', 'sso'], values)));
  expect(documents.flatMap(({ errors }) => errors)).toEqual([]);
  const objects = Object.fromEntries(documents.map((document) => [document.get('kind'), document.toJS()]));
  const pod = objects.Deployment.spec.template.spec;
  return { ...objects, pod, container: pod.containers[0] };
}

/** Builds the container's environment as the kubelet would, and starts the service with it on a loopback port. */
async function servePod({ ConfigMap, container }, secrets, cwd) {
  const sources = { ...secrets, [ConfigMap.metadata.name]: ConfigMap.data };
  const env = Object.assign(
    {},
    ...container.envFrom.map((from) => sources[(from.configMapRef ?? from.secretRef).name]),
  );
  for (const { name, value, valueFrom } of container.env)
    env[name] = value ?? sources[valueFrom.secretKeyRef.name][valueFrom.secretKeyRef.key];
  expect(env).toMatchObject({ HOST: '0.0.0.0', PORT: String(container.ports[0].containerPort) });

  const app = await servePassmint({ ...env, HOST: '127.0.0.1', PORT: String(await freePort()) }, { cwd });
  for (const { httpGet } of [container.startupProbe, container.livenessProbe, container.readinessProbe])
    expect((await call(app.local + httpGet.path)).status).toBe(200);
  return app;
}

async function providerValues() {
  const { OAUTH2_CLIENT_SECRET, ...settings } = (await startProvider()).env;
  return { settings, secret: { OAUTH2_CLIENT_SECRET } };
}

test("the chart passes Helm's strict lint, and has the package's version", async () => {
  for (const values of [{}, { ...REPLICAS, ...PUBLIC }]) await outputOf(helm(['lint', '--strict'], values));
  expect(parse(readProjectFile(`${CHART}/Chart.yaml`)).appVersion).toBe(
    JSON.parse(readProjectFile('package.json')).version,
  );
});

test('by default it is one restricted pod with a volume, and nothing is public', async () => {
  const { pod, container, ...objects } = await render({});
  const { Deployment, Service, PersistentVolumeClaim, PodDisruptionBudget, ConfigMap, ...others } = objects;
  expect(others).toEqual({});
  expect(Deployment.spec).toMatchObject({ replicas: 1, strategy: { type: 'Recreate' } });
  for (const selector of [Service.spec.selector, PodDisruptionBudget.spec.selector.matchLabels])
    expect(selector).toEqual(Deployment.spec.template.metadata.labels);
  expect(container.volumeMounts).toContainEqual({ name: 'store', mountPath: container.workingDir });
  const claim = { claimName: PersistentVolumeClaim.metadata.name };
  expect(pod.volumes).toContainEqual({ name: 'store', persistentVolumeClaim: claim });
  expect(pod).toMatchObject({
    automountServiceAccountToken: false,
    securityContext: { runAsNonRoot: true, seccompProfile: { type: 'RuntimeDefault' } },
  });
  expect(container.securityContext).toEqual({
    allowPrivilegeEscalation: false,
    readOnlyRootFilesystem: true,
    capabilities: { drop: ['ALL'] },
  });
});

test('on SQLite, a token outlives its pod because the store and the secret are on the volume', async () => {
  const { settings, secret } = await providerValues();
  const typed = { OAUTH2_RATE_LIMIT: 1_000_000, OAUTH2_REFRESH_BY_TOKEN: false, OAUTH2_DEVICE_CLIENTS: ['tv'] };
  const chart = await render({
    baseUrl: PUBLIC.baseUrl,
    routePrefix: '/sso/auth',
    existingSecret: 'settings',
    settings: { ...settings, ...typed },
    persistence: { existingClaim: 'mine' },
    nodeSelector: { disk: 'local' },
  });
  expect(chart.ConfigMap.data).toMatchObject({ OAUTH2_RATE_LIMIT: '1000000', OAUTH2_REFRESH_BY_TOKEN: 'false' });
  expect(chart.PersistentVolumeClaim).toBeUndefined();
  expect(chart.pod.nodeSelector).toEqual({ disk: 'local' });

  const volume = tempFolder();
  const first = await servePod(chart, { settings: secret }, volume);
  const { token } = await first.login();
  await first.stop();
  for (const file of ['data/passmint.db', 'keys/secret']) expect(existsSync(join(volume, file))).toBe(true);
  expect(await (await servePod(chart, { settings: secret }, volume)).verify(token)).toBe(200);
});

describe('on PostgreSQL', () => {
  needsPostgres();

  test("replicas have no volume, and accept each other's tokens", async () => {
    const { settings, secret } = await providerValues();
    const database = { type: 'postgres', urlSecret: { name: 'database', key: 'uri' } };
    const chart = await render({ ...REPLICAS, ...PUBLIC, database, settings });
    expect(chart.PersistentVolumeClaim).toBeUndefined();
    expect(chart.Deployment.spec).toMatchObject({ replicas: 2, strategy: { rollingUpdate: { maxUnavailable: 0 } } });

    const secrets = {
      settings: { ...secret, OAUTH2_SECRET: SECRET },
      database: { uri: await emptyDatabase('postgres') },
    };
    const [one, other] = await Promise.all([servePod(chart, secrets), servePod(chart, secrets)]);
    expect(await other.verify((await one.login()).token)).toBe(200);
  });
});

test('the Ingress and the HTTPRoute pass on every route except those of forward auth', async () => {
  const { Ingress, HTTPRoute } = await render({ ...PUBLIC, routeHomePage: true });
  const [{ host, http }] = Ingress.spec.rules;
  expect([host, ...Ingress.spec.tls[0].hosts, ...HTTPRoute.spec.hostnames]).toEqual(Array(3).fill('auth.example.org'));
  const rules = http.paths.map(({ path, pathType }) => ({
    value: path,
    type: pathType.replace('Prefix', 'PathPrefix'),
  }));
  expect(HTTPRoute.spec.rules.flatMap(({ matches }) => matches.map(({ path }) => path))).toEqual(rules);
  const isPassedOn = (path) =>
    rules.some(({ type, value }) => path === value || (type !== 'Exact' && path.startsWith(`${value}/`)));

  const { app } = await startWithProvider();
  const documented = Object.keys((await app.send('/openapi.json')).body.paths);
  const assets = (await app.send('/error')).text.match(/\/auth\/[^"]+\.(css|js|svg)/g);
  const metadata = ['/auth', '/auth/oidc'].map((path) => `/.well-known/oauth-authorization-server${path}`);
  const isForProxies = (path) => /^\/auth\/(forward|check)\b/.test(path);
  const wanted = [...documented, ...assets, ...metadata, '/', '/login'].filter((path) => !isForProxies(path));
  expect(
    wanted.filter((path) => !isPassedOn(path)),
    `Add these to ${CHART}/templates/_helpers.tpl`,
  ).toEqual([]);
  const hidden = ['/auth/forward', '/auth/%66orward', '/auth/check/nginx', '/auth/check/envoy/x', '/metrics', '/app'];
  expect([...hidden, ...documented.filter(isForProxies)].filter(isPassedOn)).toEqual([]);
});

test.each([
  [{ replicaCount: 2 }, 'SQLite allows one replica'],
  [{ database: { type: 'postgres' } }, 'PostgreSQL needs existingSecret'],
  [{ database: { urlSecret: { name: 'database' } } }, 'Set database.type to postgres'],
  [{ ingress: { enabled: true } }, 'needs baseUrl'],
  [{ ...PUBLIC, baseUrl: 'https://example.org/sso' }, 'Move the path of baseUrl'],
  [{ ...PUBLIC, httpRoute: { enabled: true } }, 'needs httpRoute.parentRefs'],
  [{ settings: { OAUTH2_CLIENT_SECRET: 'secret' } }, 'Move it to existingSecret'],
  [{ settings: { PORT: 80 } }, 'Set service.port'],
  [{ replicas: 2 }, /schema[\s\S]*replicas/],
  [{ database: { type: 'mysql' } }, /schema[\s\S]*postgres/],
])('it refuses %j', async (values, message) => {
  const { code, stderr } = await helm(['template', 'sso'], values);
  expect(code).toBe(1);
  expect(stderr).toMatch(message);
});
