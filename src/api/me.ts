import { PassmintError } from '../base/errors.js';
import { signedIn } from '../http/access.js';
import { tokenCookie } from '../http/cookies.js';
import { bearerOf } from '../http/input.js';
import { NEEDS } from '../http/schemas.js';
import type { Routes } from '../http/types.js';
import { userById } from '../manage/records.js';
import { describeUser } from '../manage/views.js';
import type { Service } from '../service.js';
import { type Claims, listOf } from '../tokens/claims.js';

/** A token's holder, with the token's own permissions and groups. The shared key and workloads have no user. */
async function holderOf(service: Service, claims: Claims) {
  const user = claims.uid ? await userById(service, claims.uid) : undefined;
  const bare = {
    id: null,
    username: claims.username ?? claims.sub,
    email: claims.email ?? null,
    urls: {},
    team: null,
    identities: [],
  };
  return {
    ...(user ? await describeUser(service, user) : bare),
    permissions: listOf(claims.permissions),
    groups: listOf(claims.groups),
  };
}

export const meRoute: Routes = (app, service) => {
  app.get(
    '/me',
    {
      config: { cors: true },
      schema: { tags: ['Account'], summary: "Get the signed-in user's profile", security: NEEDS.sessionOrToken },
    },
    async (request) => {
      const bearer = bearerOf(request);
      const principal = bearer === undefined ? await signedIn(service, request) : undefined;
      if (principal)
        return {
          ...(await describeUser(service, principal.user)),
          permissions: principal.permissions,
          groups: principal.groups,
        };
      const token = bearer ?? tokenCookie(service, request);
      const checked = token ? service.checker.check(token) : undefined;
      if (!checked) throw new PassmintError(bearer === undefined ? 'unauthenticated' : 'invalid_token');
      return holderOf(service, checked.claims);
    },
  );
};
