// The files in examples/, run by real proxies on loopback. Only ports, paths and certificates are substituted.
import { execFileSync } from 'node:child_process';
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

export const SITE = 'app.example.org';

export const needsProxy = (name) => needs(findProgram(name) && findProgram('openssl'), `${name} and openssl`);

/** An app that knows nothing of Passmint. It answers with the request that it got. */
export async function startEchoApp() {
  const requests = [];
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    const seen = { method, url, headers, bytes: (await text(request)).length };
    requests.push(seen);
    response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(seen));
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

function example(path, substitutions) {
  let content = readFileSync(join(ROOT, 'examples', path), 'utf8');
  for (const [from, to] of substitutions) {
    expect(content).toContain(from);
    content = content.replaceAll(from, () => to);
  }
  return content;
}

const STARTERS = {
  nginx({ folder, port, replicas, appPort, path, query }) {
    const replica = (upstream) => `server 127.0.0.1:${upstream} max_fails=0;`;
    const site = example('nginx/passmint.conf', [
      ['listen 443', `listen 127.0.0.1:${port}`],
      [replica(5000), replicas.map(replica).join('\n')],
      ['127.0.0.1:3000', `127.0.0.1:${appPort}`],
      [`/etc/ssl/${SITE}`, folder],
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

  caddy({ folder, port, replicas, appPort, path, query }) {
    const site = example('caddy/Caddyfile', [
      ['# tls ', 'tls '],
      [`/etc/ssl/${SITE}`, folder],
      ['?redirect=true', `?redirect=true${query && `&${query}`}`],
    ]);
    const contactNothing = ['admin off', 'auto_https off', 'ocsp_stapling off', 'default_bind 127.0.0.1'];
    writeFileSync(join(folder, 'Caddyfile'), `{\n${contactNothing.join('\n')}\n}\n${site}`);
    const env = {
      HOME: folder,
      SITE: `${SITE}:${port}`,
      PASSMINT_ADDRESS: `127.0.0.1:${replicas[0]}`,
      APP_ADDRESS: `127.0.0.1:${appPort}`,
      ...(path && { PASSMINT_PATH: path }),
    };
    return launchServer('caddy', ['run'], port, { cwd: folder, env });
  },
};

/**
 * Serves `https://app.example.org:{port}`. `replicas` are Passmint's ports, `path` is its sub-path, and `query` holds
 * rules. The agents that it gives trust its certificate and find its name on loopback.
 */
export async function startProxy(name, { path = '', query = '', ...options }) {
  const folder = tempFolder();
  const certificate = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=${SITE}
    -addext subjectAltName=DNS:${SITE} -keyout privkey.pem -out fullchain.pem`;
  execFileSync('openssl', certificate.split(/\s+/), { cwd: folder, stdio: 'pipe' });
  const running = await STARTERS[name]({ folder, path, query, ...options });

  const dispatcher = new Agent({
    maxHeaderSize: 65_536,
    connect: {
      ca: readFileSync(join(folder, 'fullchain.pem')),
      autoSelectFamily: false,
      lookup: (_host, _options, found) => found(null, '127.0.0.1', 4),
    },
  });
  onTestFinished(() => dispatcher.destroy());
  return { ...running, origin: `https://${SITE}:${options.port}`, agent: () => createAgent({ dispatcher }) };
}
