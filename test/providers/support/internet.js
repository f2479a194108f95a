// The service keeps the providers' real URLs, and a proxy leads all of them to stand-ins on loopback.
import { createServer } from 'node:https';
import { text } from 'node:stream/consumers';
import { EnvHttpProxyAgent } from 'undici';
import { onTestFinished } from 'vitest';
import { createAgent } from '../../support/agent.js';
import { listen } from '../../support/machine.js';
import { startPassmint } from '../../support/passmint.js';
import { makeCertificates } from './certificates.js';
import { QUICK, signIn, singleEnv } from './service.js';
import { answer, CLIENT, standIn } from './stand-in.js';
import { startTunnel } from './tunnel.js';

/** `calls` holds every request that arrived, as "METHOD url" without the query. */
export async function startInternet(...descriptions) {
  const servers = descriptions.map(standIn);
  const handlers = () => Object.assign({}, ...servers.map((server) => server.handlers()));
  const hosts = Object.keys(handlers()).flatMap((route) => URL.parse(route.split(' ')[1])?.hostname ?? []);
  const { ca, caFile, server } = makeCertificates([...new Set([...hosts, 'other.example'])]);
  const calls = [];

  async function serve(request) {
    const url = new URL(request.url, `https://${request.headers.host}`);
    const route = `${request.method} ${url.origin}${url.pathname}`;
    const body = await text(request);
    calls.push(route);
    const handle = handlers()[route] ?? (() => answer(404, {}));
    const result = await handle({ url, headers: request.headers, text: body, form: new URLSearchParams(body) });
    return result instanceof Response ? result : Response.json(result);
  }
  const https = createServer(server, async (request, response) => {
    const result = await serve(request).catch(({ message }) => answer(400, { message }));
    response.writeHead(result.status, Object.fromEntries(result.headers)).end(await result.text());
  });
  const tunnel = await startTunnel(await listen(https));
  const noProxy = '127.0.0.1';
  const dispatcher = new EnvHttpProxyAgent({ httpProxy: '', httpsProxy: tunnel.url, noProxy, requestTls: { ca } });
  onTestFinished(() => dispatcher.destroy());
  return {
    calls,
    dispatcher,
    /** Every host that anyone tried to reach. */
    hosts: () => [...new Set(tunnel.asked.map(({ url }) => url.replace(':443', '')))],
    isLive: (accessToken) => servers.some((one) => one.isLive(accessToken)),
    env: { HTTPS_PROXY: tunnel.url, NO_PROXY: noProxy, OAUTH2_CA_FILE: caFile },
  };
}

/** A browser that reaches the stand-ins, and submits the form of one that posts its answer. */
export function browserFor(app, { dispatcher }) {
  const reroute = (url) => (url.startsWith(`${app.base}/`) ? app.local + url.slice(app.base.length) : url);
  const agent = createAgent({ reroute, dispatcher });
  let form;
  return {
    ...agent,
    async follow(url, stop) {
      const page = await agent.follow(url, stop);
      if (page.status >= 400) throw new Error(`${url} answered ${page.text}`);
      form = page.body;
      return form ? { location: form.action } : page;
    },
    send(url, options) {
      if (url !== form?.action) return agent.send(url, options);
      const cookie = agent.jar.getCookieStringSync(url, { sameSiteContext: 'none' });
      return agent.send(url, { form: form.fields, headers: { cookie, 'sec-fetch-site': 'cross-site' } });
    },
  };
}

/** The service with these fields as its single provider. */
export async function startAgainst(description, fields, settings = {}) {
  const internet = await startInternet(description);
  const app = await startPassmint({
    OAUTH2_BASE_URL: 'https://app.example.org',
    ...QUICK,
    ...internet.env,
    ...singleEnv({ ...CLIENT, ...fields }),
    ...settings,
  });
  return { app, internet, login: (query) => signIn(app, { browser: browserFor(app, internet), ...query }) };
}
