import { interleave, loadOf, withJson } from '../load.js';
import { SHARED_KEY, startPassmint, subjectOf } from '../passmint.js';
import { faster } from '../report.js';
import { rawSigning } from '../signing.js';

export async function measure(options) {
  const service = await startPassmint('minting');
  const { tokens } = await service.logins(1000);
  const result = await interleave(
    {
      token: await loadOf(
        service,
        tokens.map((_, index) => withJson('/auth/token', { api_key: SHARED_KEY, username: subjectOf(index) })),
      ),
      'raw signing': rawSigning,
      refresh: await loadOf(
        service,
        tokens.map((token) => withJson('/auth/refresh', { token })),
      ),
    },
    options,
  );
  await service.stop();
  return [
    faster(result, "`POST /auth/token` with the shared key, for users' names", 0.55, 'token', 'raw signing'),
    faster(result, "`POST /auth/refresh` with a session's JWT", 0.55, 'refresh', 'raw signing'),
  ];
}
