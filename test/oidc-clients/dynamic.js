// A service that lets dynamic clients in, and a web server for their metadata documents.
import { createServer } from 'node:https';
import { makeCertificates } from '../providers/support/certificates.js';
import { listen } from '../support/machine.js';
import { oidcClient, startIssuer } from '../support/oidc.js';

export const MCP = 'https://mcp.test/mcp';
export const LOCAL_CALLBACK = 'http://localhost/callback';

const RESOURCES = {
  mcp: { url: MCP, label: 'Lab tools', scopes: 'read,write=upload', dynamic_clients: true },
  closed: { url: 'https://closed.test' },
};

export async function startDynamic(settings, options) {
  const { app } = await startIssuer({ clients: {}, resources: RESOURCES, settings, ...options });
  const register = (json) =>
    app.post('/oidc/register', { client_name: 'Editor', redirect_uris: [LOCAL_CALLBACK], ...json });
  const clientWith = (id, secret = null) => oidcClient(app, id, { secret, redirect_uri: LOCAL_CALLBACK });
  async function registered(json) {
    const { client_id, client_secret } = (await register(json)).body;
    return { id: client_id, ...clientWith(client_id, client_secret) };
  }
  return { app, register, clientWith, registered };
}

/** `publish` serves a document and gives its URL. `settings` make the service trust this server. */
export async function startDocumentHost() {
  const { caFile, server: tls } = makeCertificates();
  const responses = new Map();
  const requests = [];
  const server = createServer(tls, (request, response) => {
    requests.push(request.url);
    const { status = 200, headers, body, drop } = responses.get(request.url) ?? { status: 404 };
    if (drop) return request.socket.destroy();
    response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(body);
  });
  const origin = `https://127.0.0.1:${await listen(server)}`;
  function publish(path, fields, { encode = (text) => text, ...response } = {}) {
    const document = { client_id: origin + path, client_name: 'Editor', redirect_uris: [LOCAL_CALLBACK], ...fields };
    responses.set(path, { ...response, body: encode(JSON.stringify(document)) });
    return origin + path;
  }
  return { origin, requests, publish, settings: { OAUTH2_CA_FILE: caFile, OIDC_METADATA_HOSTS: '127.0.0.1' } };
}
