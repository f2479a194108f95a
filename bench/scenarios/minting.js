import { interleave, loadOf, withJson } from '../load.js';
import { SHARED_KEY, startPassmint, subjectOf } from '../passmint.js';
import { startOidcProvider } from '../peers.js';
import { compare } from '../report.js';
import { rawSigning } from '../signing.js';

const CLIENT = { id: 'job', secret: 'the-secret-of-the-client-of-the-benchmark', scope: 'read' };
const RESOURCE = 'https://api.example.org';

const clientCredentials = (path) => ({
  path,
  header: ['Authorization', `Basic ${btoa(`${CLIENT.id}:${CLIENT.secret}`)}`],
  more: [['Content-Type', 'application/x-www-form-urlencoded']],
  body: String(new URLSearchParams({ grant_type: 'client_credentials', resource: RESOURCE, scope: CLIENT.scope })),
});

export async function* measure(options) {
  const service = await startPassmint('minting', {
    OIDC_CLIENTS: CLIENT.id,
    OIDC_CLIENT_JOB_SECRET: CLIENT.secret,
    OIDC_CLIENT_JOB_GRANT_TYPES: 'client_credentials',
    OIDC_CLIENT_JOB_RESOURCES: `api:${CLIENT.scope}`,
    OIDC_RESOURCES: 'api',
    OIDC_RESOURCE_API_URL: RESOURCE,
    OIDC_RESOURCE_API_SCOPES: CLIENT.scope,
  });
  const { tokens } = await service.logins(1000);
  const byKey = (_, index) => withJson('/auth/token', { api_key: SHARED_KEY, username: subjectOf(index) });
  const refresh = (token) => withJson('/auth/refresh', { token });
  const rounds = await interleave(
    {
      token: await loadOf(service, tokens.map(byKey)),
      'raw signing': rawSigning,
      refresh: await loadOf(service, tokens.map(refresh)),
      client: await loadOf(service, [clientCredentials('/auth/oidc/token')]),
      '`oidc-provider`': await loadOf(await startOidcProvider(CLIENT), [clientCredentials('/token')]),
    },
    options,
  );
  yield compare(rounds, "`POST /auth/token` with the shared key, for users' names", 'token', 'raw signing');
  yield compare(rounds, "`POST /auth/refresh` with a session's JWT", 'refresh', 'raw signing');
  yield compare(rounds, 'Client credentials, as a JWT', 'client', '`oidc-provider`');
}
