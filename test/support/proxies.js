// The files in examples/, run by real proxies on loopback. Only names, ports, paths and certificates are substituted.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { Agent } from 'undici';
import { expect, onTestFinished } from 'vitest';
import { createAgent } from './agent.js';
import { findProgram, listen, needs, ROOT, tempFolder } from './machine.js';
import { launch } from './processes.js';

export const SITE = 'app.example.test';
export const PROXIES = ['nginx', 'caddy', 'traefik'];

export const needsProxy = (name) => needs(findProgram(name) && findProgram('openssl'), `${name} and openssl`);

/** An app that knows nothing of Passmint. It answers with the request that it got, and on a WebSocket with the user. */
export async function startEchoApp() {
  const requests = [];
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    const seen = { method, url, headers, bytes: (await text(request)).length };
    requests.push(seen);
    response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(seen));
  });
  server.on('upgrade', ({ headers }, socket) => {
    const key = `${headers['sec-websocket-key']}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`;
    const accept = createHash('sha1').update(key).digest('base64');
    const user = Buffer.from(headers['x-auth-request-user'] ?? '');
    socket.on('error', () => {}).on('data', () => socket.end());
    socket.write('HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n');
    socket.write(`Sec-WebSocket-Accept: ${accept}\r\n\r\n`);
    socket.write(Buffer.from([0x81, user.length, ...user]));
  });
  return { port: await listen(server), requests };
}

/** Starts a server that forks or prints nothing, and waits until it takes connections. */
export async function launchServer(name, args, port, options) {
  const running = launch(findProgram(name), args, options);
  // Before the kill that `launch` arranges, which would leave worker processes behind.
  onTestFinished(() => running.stop());
  const accepts = () =>
    new Promise((resolve) => {
      const socket = connect(port, '127.0.0.1', () => resolve(Boolean(socket.destroy())));
      socket.on('error', () => resolve(false));
    });
  await expect.poll(async () => running.child.exitCode !== null || accepts()).toBe(true);
  expect(running.child.exitCode, running.output.stderr).toBeNull();
  return running;
}

/** The file of each layout. `released` is the first layout as release 0.1.0 shipped it. */
const FILES = {
  nginx: { single: 'passmint.conf', several: 'several-hosts.conf', sites: 'sites.conf' },
  caddy: { single: 'Caddyfile', several: 'several-hosts.Caddyfile', sites: 'sites.Caddyfile' },
  traefik: { single: 'dynamic.yml', several: 'several-hosts.yml', sites: 'sites.yml' },
};

function example(name, layout, substitutions) {
  const folder = layout === 'released' ? 'test/forward/released' : 'examples';
  let content = readFileSync(join(ROOT, folder, name, FILES[name][layout] ?? FILES[name].single), 'utf8');
  for (const [from, to] of substitutions) content = content.replaceAll(from, to);
  return content.replaceAll('example.org', 'example.test').replaceAll('example.net', 'elsewhere.test');
}

const STARTERS = {
  nginx({ folder, layout, port, replicas, appPort, path, query }) {
    const replica = (upstream) => `server 127.0.0.1:${upstream} max_fails=0;`;
    const site = example('nginx', layout, [
      [/127\.0\.0\.1:300\d\b/g, `127.0.0.1:${appPort}`],
      ['listen 443', `listen 127.0.0.1:${port}`],
      [replica(5000), replicas.map(replica).join('\n')],
      [/\/etc\/ssl\/[\w.]+/g, folder],
      ['location /auth/ ', `location ${path}/auth/ `],
      ['/auth/forward;', `/auth/forward${query && `?${query}`};`],
    ]);
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((use) => `${use}_temp_path ${use};`);
    const main = `daemon off; pid pid; error_log stderr; events {} http { access_log off; ${temporary.join(' ')}\n${site}}`;
    writeFileSync(join(folder, 'nginx.conf'), main);
    // Started by root, its workers run as nobody.
    chmodSync(folder, 0o755);
    return launchServer('nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], port);
  },

  caddy({ folder, layout, port, replicas, appPort, path, query, trustsVisitors }) {
    const site = example('caddy', layout, [
      [/127\.0\.0\.1:300\d\b/g, `127.0.0.1:${appPort}`],
      ['# tls ', 'tls '],
      ['copy_headers', `${trustsVisitors ? 'trusted_proxies 127.0.0.1\n' : ''}copy_headers`],
      [/\/etc\/ssl\/[\w.]+/g, folder],
      ['?redirect=true', `?redirect=true${query && `&${query}`}`],
    ]);
    const contactNothing = ['admin off', 'auto_https off', 'ocsp_stapling off', 'default_bind 127.0.0.1'];
    writeFileSync(join(folder, 'Caddyfile'), `{\n${contactNothing.join('\n')}\nhttps_port ${port}\n}\n${site}`);
    const env = { HOME: folder, PASSMINT_ADDRESS: `127.0.0.1:${replicas[0]}`, ...(path && { PASSMINT_PATH: path }) };
    return launchServer('caddy', ['run'], port, { cwd: folder, env });
  },

  async traefik({ folder, layout, port, replicas, appPort, query, trustsVisitors }) {
    const site = example('traefik', layout, [
      [/http:\/\/\w+:3000/g, `http://127.0.0.1:${appPort}`],
      ['passmint:5000', `127.0.0.1:${replicas[0]}`],
      ['?redirect=true', `?redirect=true${query && `&${query}`}`],
    ]);
    const certificate = { certFile: join(folder, 'fullchain.pem'), keyFile: join(folder, 'privkey.pem') };
    writeFileSync(join(folder, 'dynamic.yml'), `${site}\ntls: ${JSON.stringify({ certificates: [certificate] })}\n`);
    const flags = [
      ...['--global.checknewversion=false', '--global.sendanonymoususage=false', '--log.level=DEBUG'],
      ...[`--entrypoints.web.address=127.0.0.1:${port}`, '--entrypoints.web.transport.lifecycle.gracetimeout=1ms'],
      ...[`--providers.file.filename=${join(folder, 'dynamic.yml')}`, '--providers.providersthrottleduration=1ms'],
      ...(trustsVisitors ? ['--entrypoints.web.forwardedheaders.trustedips=127.0.0.1'] : []),
    ];
    const running = await launchServer('traefik', flags, port, { cwd: folder, env: { HOME: folder } });
    // It takes connections before it has read the file.
    await running.waitFor(/Adding route for/);
    return running;
  },
};

/**
 * Serves the hosts of a layout on `port`, with example.org as example.test and example.net as elsewhere.test.
 * `replicas` are Passmint's ports, `path` is its sub-path, and `query` holds rules. With `trustsVisitors`, Caddy and
 * Traefik take their caller for a load balancer. The agents that it gives trust its certificate and find every name on
 * loopback.
 */
export async function startProxy(name, { layout = 'single', path = '', query = '', ...options }) {
  const folder = tempFolder();
  const certificate = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=${SITE}
    -addext subjectAltName=DNS:*.example.test,DNS:*.elsewhere.test -keyout privkey.pem -out fullchain.pem`;
  execFileSync('openssl', certificate.split(/\s+/), { cwd: folder, stdio: 'pipe' });
  const running = await STARTERS[name]({ folder, layout, path, query, ...options });

  const dispatcher = new Agent({
    maxHeaderSize: 65_536,
    connect: {
      ca: readFileSync(join(folder, 'fullchain.pem')),
      autoSelectFamily: false,
      lookup: (_host, _options, found) => found(null, '127.0.0.1', 4),
    },
  });
  onTestFinished(() => dispatcher.destroy());
  return {
    ...running,
    dispatcher,
    origin: `https://${SITE}:${options.port}`,
    agent: () => createAgent({ dispatcher }),
  };
}
