// Envoy and ingress-nginx are not run. These tests send the requests that their documentation describes, with the
// paths and header lists of the shipped files.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { call } from '../support/agent.js';
import { ROOT } from '../support/machine.js';
import { identityOf, LAB, PAGE, startSites, WIKI } from './support.js';

const example = (path) => readFileSync(join(ROOT, 'examples', path), 'utf8');
const only = (headers, isKept) => Object.fromEntries(Object.entries(headers).filter(([name]) => isKept(name)));

function envoy({ local }) {
  const { allowed_headers, http_service } = parse(example('envoy/http-filters.yaml')).http_filters[0].typed_config;
  const matches = (list) => (name) =>
    list.patterns.some(({ exact, prefix }) => name === exact || name.startsWith(prefix));
  return async (url, options) => {
    const { host, pathname, search } = new URL(url);
    const headers = { ...only(options.headers, matches(allowed_headers)), host };
    const answer = await call(local + http_service.path_prefix + pathname + search, { ...options, headers });
    if (answer.status !== 200) return answer;
    return {
      ...answer,
      headers: only(answer.headers, matches(http_service.authorization_response.allowed_upstream_headers)),
    };
  };
}

function ingressNginx({ local }) {
  const [site, own] = parseAllDocuments(example('ingress-nginx/ingress.yaml')).map((document) => document.toJS());
  const annotation = ({ metadata }, name) => metadata.annotations[`nginx.ingress.kubernetes.io/${name}`];
  const ownPaths = new RegExp(`^${own.spec.rules[0].http.paths[0].path}`);
  return async (url, options) => {
    const { host, pathname, search } = new URL(url);
    if (ownPaths.test(pathname)) {
      const path = pathname.replace(ownPaths, annotation(own, 'rewrite-target'));
      return call(local + path + search, { ...options, headers: { ...options.headers, host } });
    }
    const route = new URL(annotation(site, 'auth-url')).pathname.replace('wiki', host.split('.')[0]);
    const asked = { ...options.headers, 'x-original-url': url, 'x-original-method': 'GET' };
    const { status, headers } = await call(local + route, { headers: asked });
    const passed = annotation(site, 'auth-response-headers').toLowerCase().split(',');
    const signIn = annotation(site, 'auth-signin')
      .replace('$host', host)
      .replace('$escaped_request_uri', encodeURIComponent(pathname + search));
    return {
      status,
      headers: only(headers, (name) => passed.includes(name)),
      setCookies: [],
      location: status === 401 && signIn,
    };
  };
}

test.each([
  ['Envoy', envoy],
  ['ingress-nginx', ingressNginx],
])('requests in the shape of %s sign in on two domains, follow the rules and sign out', async (_name, proxy) => {
  const { app, browse } = await startSites();
  const browser = browse(proxy(app));
  expect((await browser.send(`${LAB}/public`)).status).toBe(200);
  for (const origin of [WIKI, LAB]) {
    const visited = [];
    const identity = identityOf(await browser.follow(`${origin}/a?b=c%26d&e`, (url) => !visited.push(url), PAGE));
    expect([identity.user, Object.keys(identity).length]).toEqual(['ada', 9]);
    expect(visited.at(-1)).toBe(`${origin}/a?b=c%26d&e`);
    expect((await browser.send(`${origin}/internal`)).status).toBe(403);
  }
  expect((await browser.follow(`${LAB}/.passmint/logout`, undefined, PAGE)).text).toContain('You are signed out');
  for (const origin of [WIKI, LAB]) expect((await browser.send(origin)).status).toBe(401);
});
