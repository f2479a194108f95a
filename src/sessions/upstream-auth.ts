// When and how the user authenticated at the provider. Clients are told this, and not when Passmint heard of it.
import { z } from 'zod';
import type { Json } from '../base/json.js';
import { toSeconds } from '../base/time.js';
import * as value from '../base/values.js';
import type { Session } from '../store/sessions.js';

const orNothing = <Schema extends z.ZodType>(schema: Schema) => schema.optional().catch(undefined);

const upstreamAuth = z.object({
  auth_time: orNothing(value.number(1, Number.MAX_SAFE_INTEGER).transform(Math.floor)),
  acr: orNothing(value.text(1024)),
  amr: orNothing(value.list(value.text()).refine(({ length }) => length > 0 && length <= 20)),
});

/** What a session keeps of the provider's raw profile. */
export function keepUpstreamAuth(profile: Json): string | null {
  const kept = JSON.stringify(upstreamAuth.parse(profile));
  return kept === '{}' ? null : kept;
}

export function authenticationOf({
  upstream_auth,
  authenticated_at,
}: Pick<Session, 'upstream_auth' | 'authenticated_at'>) {
  const said: z.output<typeof upstreamAuth> = JSON.parse(upstream_auth ?? '{}');
  // The provider's clock may be ahead of ours.
  return { ...said, auth_time: Math.min(said.auth_time ?? Number.POSITIVE_INFINITY, toSeconds(authenticated_at)) };
}
