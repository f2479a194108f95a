import { createServer, type Server } from 'node:http';
import type { FastifyInstance } from 'fastify';
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import { EVENT_TYPES } from '../events/record.js';
import type { Service } from '../service.js';
import type { FastPath } from './fast-path.js';

/** Measures the app's requests, and gives a server of its own for `/metrics`, so that no proxy exposes it by accident. */
export function metricsServer(
  app: FastifyInstance,
  fastPath: FastPath,
  { checker, eventCounts, feed, keys, revocations, writes }: Service,
): Server {
  const register = new Registry();
  const registers = [register];
  collectDefaultMetrics({ register });

  const requests = new Histogram({
    name: 'passmint_http_request_duration_seconds',
    help: 'Requests, by route pattern and status.',
    labelNames: ['route', 'status'],
    buckets: [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10],
    registers,
  });
  app.addHook('onResponse', (request, reply, done) => {
    requests.observe(
      { route: request.routeOptions.url ?? 'unknown', status: reply.statusCode },
      reply.elapsedTime / 1000,
    );
    done();
  });
  fastPath.onAdmitted = (route, milliseconds) => requests.observe({ route, status: 200 }, milliseconds / 1000);

  new Counter({
    name: 'passmint_events_total',
    help: 'Audit events recorded by this process.',
    labelNames: ['type'],
    registers,
    collect() {
      this.reset();
      for (const type of EVENT_TYPES) this.inc({ type }, eventCounts.get(type) ?? 0);
    },
  });
  const gauges: [name: string, help: string, read: () => number][] = [
    ['database_up', 'Whether the database is reachable.', () => Number(!feed.isFailing())],
    ['database_writable', 'Whether the database takes writes.', () => Number(!writes.isFailing())],
    ['cached_tokens', 'Verified tokens held in memory.', checker.cached],
    ['revocations', 'Revocations held in memory.', revocations.size],
    ['published_keys', 'Keys in the JWKS.', () => keys.all().filter(keys.isLive).length],
  ];
  for (const [name, help, read] of gauges) {
    new Gauge({
      name: `passmint_${name}`,
      help,
      registers,
      collect() {
        this.set(read());
      },
    });
  }

  return createServer((request, response) => {
    if (request.url?.split('?')[0] !== '/metrics') return void response.writeHead(404).end();
    register.metrics().then(
      (text) => response.writeHead(200, { 'content-type': register.contentType }).end(text),
      () => response.writeHead(500).end(),
    );
  });
}
