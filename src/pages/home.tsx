// `/` and `/login`, where the default redirects land when no frontend stands in front of the service.

import { createIdentify } from '../access/credentials.js';
import { ADMIN } from '../accounts/permissions.js';
import { isErrorCode } from '../base/errors.js';
import { credentialsOf } from '../http/cookies.js';
import { appendTo } from '../http/return-url.js';
import type { App } from '../http/types.js';
import { LISTED } from '../providers/registry.js';
import type { Service } from '../service.js';
import { listOf } from '../tokens/claims.js';
import { Legal } from './chooser.js';
import { sendDialog } from './layout.js';
import { textsOf } from './ui/context.js';
import { asText, Copyable, Link } from './ui/parts.js';

const SignedIn = ({ name, admin }: { name: string; admin: boolean }) => (
  <>
    <p>
      You are signed in as <strong>{name}</strong>.
    </p>
    <Link class="button primary" to="/account">
      Your account
    </Link>
    {admin && (
      <Link class="button" to="/console">
        Console
      </Link>
    )}
    <Link class="button" to="/logout">
      Sign out
    </Link>
  </>
);

const SignedOut = ({ config }: Pick<Service, 'config'>) => (
  <>
    <p>You are not signed in.</p>
    <Link class="button primary" to="/login">
      Sign in
    </Link>
    <Legal terms={config.termsUrl} privacy={config.privacyUrl} />
  </>
);

const NotSetUp = () => (
  <>
    <p>Nobody can sign in until a provider is set up. To write its settings, run:</p>
    <Copyable>passmint init</Copyable>
    <p>Or add it in the console. This prints a link that gets you in:</p>
    <Copyable>passmint console-link</Copyable>
  </>
);

export function homePage(app: App, service: Service): void {
  const { config, providers } = service;
  const identify = createIdentify(service);

  // Logout lands here, so this page never starts a login by itself.
  app.get('/', { config: { page: true } }, async (request, reply) => {
    // The session cookie is not sent to this path.
    const checked = await identify(credentialsOf(config, request));
    if (checked) {
      const { name, username, sub, permissions } = checked.claims;
      const body = <SignedIn name={asText(name ?? username ?? sub)} admin={listOf(permissions).includes(ADMIN)} />;
      return sendDialog(service, reply, { title: 'Signed in', body });
    }
    const isSetUp = (await providers.summaries()).some(({ listed }) => listed !== LISTED.off);
    const page = isSetUp
      ? { title: 'Welcome', body: <SignedOut config={config} /> }
      : { title: 'Passmint is running', body: <NotSetUp /> };
    return sendDialog(service, reply, page);
  });
}

export function loginLanding(app: App, { config }: Pick<Service, 'config'>): void {
  app.get('/login', { config: { page: true } }, (request, reply) => {
    const { error, reason, next } = textsOf(request.query);
    return reply.redirect(
      error || reason
        ? appendTo('search', `${config.publicUrl}/error`, { reason: isErrorCode(reason) ? reason : undefined })
        : appendTo('search', `${config.publicUrl}/login`, { next }),
    );
  });
}
