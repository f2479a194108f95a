import { z } from 'zod';
import type { ClientContext } from '../clients/issuer.js';
import type { KeyRing } from '../tokens/key-ring.js';

export const KEY_USES = ['jwt', 'oidc'] as const;

export const keyChoice = z.object({
  use: z
    .enum(KEY_USES, 'must be jwt or oidc.')
    .optional()
    .describe("`oidc` for the OpenID provider's keys. The default is `jwt`, the keys of your own token."),
});

/** The context in which the functions for keys work on one of the two key rings. */
export const withKeys = <Context extends ClientContext & { keys: KeyRing }>(
  context: Context,
  { use }: z.output<typeof keyChoice>,
): Context => (use === 'oidc' ? { ...context, keys: context.oidc.keys } : context);
