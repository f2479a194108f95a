import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import type { Json } from '../base/json.js';
import { LIMITS } from '../base/limits.js';
import { randomSecret } from '../base/random.js';
import type { Behaviour, Endpoint, Fault } from './behaviour.js';
import { createEndpoints, type MockRequest, type MockResponse, type MockState, PATHS } from './endpoints.js';
import { createSigner } from './signer.js';

export interface MockOptions extends Partial<Behaviour> {
  port?: number;
  /** Default: its own address. Another origin is for when something forwards that one here. */
  issuer?: string;
  clientId?: string;
  clientSecret?: string;
}

export interface MockProvider extends Behaviour {
  issuer: string;
  /** Where it listens. */
  url: string;
  clientId: string;
  clientSecret: string;
  /** Its fields as a Passmint provider, and the same as the single provider's settings. */
  fields: { issuer: string; client_id: string; client_secret: string };
  env: Record<string, string>;
  /** The last thousand requests, oldest first. */
  requests: MockRequest[];
  /** Signs any claims with its key: a logout token, say, or a CI job's. */
  sign(claims: Json, header?: Json): Promise<string>;
  /** Replaces its key at once, with no overlap. */
  rotateKeys(): Promise<void>;
  close(): Promise<void>;
}

const ADA = {
  sub: 'ada',
  name: 'Ada Example',
  preferred_username: 'ada',
  email: 'ada@example.org',
  email_verified: true,
};

/** An OpenID provider for tests and the demo. It signs anyone in, so it listens on loopback only. */
export async function startMockProvider({ port = 0, ...options }: MockOptions = {}): Promise<MockProvider> {
  const signer = await createSigner();
  const server = createServer(
    (request, response) => void serve(request, response).catch(() => send(response, { status: 500 })),
  );
  await once(server.listen(port, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const { issuer = url, clientId = 'passmint', clientSecret = randomSecret() } = options;

  const mock: MockProvider & MockState = {
    users: [ADA],
    faults: {},
    ...options,
    ...{ issuer, url, clientId, clientSecret, signer },
    fields: { issuer, client_id: clientId, client_secret: clientSecret },
    env: { OAUTH2_ISSUER: issuer, OAUTH2_CLIENT_ID: clientId, OAUTH2_CLIENT_SECRET: clientSecret },
    requests: [],
    sign: (claims, header) => mock.signer.sign(claims, header),
    async rotateKeys() {
      mock.signer = await createSigner();
    },
    async close() {
      if (!server.listening) return;
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
  const endpoints = createEndpoints(mock);

  async function serve(incoming: IncomingMessage, response: ServerResponse): Promise<void> {
    const asked = new URL(incoming.url ?? '/', url);
    const endpoint = (Object.keys(PATHS) as Endpoint[]).find((name) => asked.pathname.endsWith(PATHS[name]));
    if (!endpoint) return send(response, { status: 404, body: { error: 'not_found' } });
    const request = {
      endpoint,
      url: asked,
      form: new URLSearchParams(await text(incoming)),
      headers: incoming.headers,
    };
    if (mock.requests.push(request) > 1000) mock.requests.shift();
    const fault = mock.faults[endpoint];
    if (fault === 'reset') response.destroy();
    else if (fault !== 'hang') send(response, fault ? faultyResponse(fault) : await endpoints[endpoint](request));
  }
  return mock;
}

function faultyResponse(fault: Exclude<Fault, 'hang' | 'reset'>): MockResponse {
  if (fault === 'garbage')
    return { headers: { 'content-type': 'text/html' }, body: '<html>Down for maintenance</html>' };
  return fault === 'oversize' ? { body: { padding: 'x'.repeat(LIMITS.providerResponseBytes) } } : fault;
}

function send(response: ServerResponse, { status = 200, headers, body }: MockResponse): void {
  response
    .writeHead(status, { 'content-type': 'application/json', ...headers })
    .end(typeof body === 'string' ? body : JSON.stringify(body));
}
