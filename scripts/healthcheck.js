// The container's health check. It asks for liveness, since token checks go on while the database is away.
import { get } from 'node:http';

const { HOST, PORT, OAUTH2_ROUTE_PREFIX } = process.env;

const host = !HOST || HOST === '0.0.0.0' || HOST === '::' ? '127.0.0.1' : HOST.replace(/^.*:.*$/, '[$&]');
const prefix = (OAUTH2_ROUTE_PREFIX || 'auth').replace(/^\/+|\/+$/g, '');
const url = `http://${host}:${PORT || 5000}/${prefix}/healthz`;

// Not fetch, which refuses some ports.
get(url, { signal: AbortSignal.timeout(4000) }, ({ statusCode }) => finish(statusCode === 200, statusCode)).on(
  'error',
  (error) => finish(false, error.message),
);

function finish(healthy, outcome) {
  console.log(`${url}: ${outcome}`);
  process.exit(healthy ? 0 : 1);
}
