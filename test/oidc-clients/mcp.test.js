// The MCP TypeScript SDK on both sides. Its client is given nothing but the MCP server's URL.
import { createServer } from 'node:http';
import { UnauthorizedError } from '@modelcontextprotocol/sdk/client/auth.js';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js';
import { expect, onTestFinished, test } from 'vitest';
import { HOUR } from '../../src/base/time.js';
import { needsOpenssl } from '../providers/support/certificates.js';
import { listen } from '../support/machine.js';
import { startDocumentHost, startDynamic } from './dynamic.js';

needsOpenssl();

/** An MCP server with one tool, which checks each token by introspection. */
const mcpHandler = (app, resource) => async (request, response) => {
  const token = request.headers.authorization?.replace('Bearer ', '');
  const claims = token && (await app.send('/oidc/introspect', { form: { token, resource } })).body;
  const challenge = `Bearer resource_metadata="${app.url}/oidc/resources/mcp"`;
  if (!claims?.active) return response.writeHead(401, { 'www-authenticate': challenge }).end();
  if (request.method !== 'POST') return response.writeHead(405).end();

  const server = new McpServer({ name: 'lab', version: '1' });
  server.registerTool('whoami', {}, () => ({
    content: [{ type: 'text', text: `${claims.username}: ${claims.scope}` }],
  }));
  const transport = new StreamableHTTPServerTransport({ enableJsonResponse: true });
  await server.connect(transport);
  await transport.handleRequest(request, response);
};

/** What an MCP host keeps between requests. */
function hostStorage(clientMetadataUrl) {
  const kept = {};
  const keep = (name) => (value) => {
    kept[name] = value;
  };
  return {
    kept,
    clientMetadataUrl,
    // It listens on another port than the one that it registers.
    redirectUrl: 'http://localhost:49152/callback',
    clientMetadata: {
      client_name: 'Editor',
      redirect_uris: ['http://localhost/callback'],
      grant_types: ['authorization_code', 'refresh_token'],
      token_endpoint_auth_method: 'none',
    },
    clientInformation: () => kept.client,
    saveClientInformation: keep('client'),
    tokens: () => kept.tokens,
    saveTokens: keep('tokens'),
    codeVerifier: () => kept.verifier,
    saveCodeVerifier: keep('verifier'),
    redirectToAuthorization: keep('authorizationUrl'),
  };
}

test.each(['registration', 'a metadata document'])(
  'a client finds its way from a 401 to a call, by %s',
  async (way) => {
    const server = createServer();
    const url = `http://127.0.0.1:${await listen(server)}/mcp`;
    const host = way === 'registration' ? undefined : await startDocumentHost();
    const settings = host?.settings ?? { OIDC_REGISTRATION_REDIRECTS: 'loopback' };
    const { app, clientWith } = await startDynamic({ ...settings, OIDC_RESOURCE_MCP_URL: url });
    server.on('request', mcpHandler(app, url));

    const authProvider = hostStorage(host?.publish('/client.json'));
    const { kept } = authProvider;
    const transport = () => new StreamableHTTPClientTransport(new URL(url), { authProvider });
    const first = transport();
    await expect(new Client({ name: 'editor', version: '1' }).connect(first)).rejects.toThrow(UnauthorizedError);

    const user = clientWith(kept.client.client_id);
    const question = await user.visit(app.agent(), kept.authorizationUrl.href);
    expect(question.text).toContain('Allow Editor?');
    await first.finishAuth((await user.submit(question, { decision: 'approve' })).returned.code);

    const client = new Client({ name: 'editor', version: '1' });
    onTestFinished(() => client.close());
    await client.connect(transport());
    const whoami = async () => (await client.callTool({ name: 'whoami' })).content[0].text;
    expect(await whoami()).toBe('ada: read');

    const { refresh_token } = kept.tokens;
    app.advance(2 * HOUR);
    expect(await whoami()).toBe('ada: read');
    expect(kept.tokens.refresh_token).not.toBe(refresh_token);
    expect(await app.events('client.registered')).toHaveLength(host ? 0 : 1);
  },
);
