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
import { translatorFor } from './language.js';
import { sendDialog } from './layout.js';
import type { Translator } from './messages/translator.js';
import { textsOf } from './ui/context.js';
import { asText, Copyable, Link } from './ui/parts.js';

const SignedIn = ({ t, name, admin }: { t: Translator; name: string; admin: boolean }) => (
  <>
    <p>{t.rich('home.signed_in.text', { user: <strong>{name}</strong> })}</p>
    <Link class="button primary" to="/account">
      {t('action.account')}
    </Link>
    {admin && (
      <Link class="button" to="/console">
        {t('menu.console')}
      </Link>
    )}
    <Link class="button" to="/logout">
      {t('action.sign_out')}
    </Link>
  </>
);

const SignedOut = ({ t, config }: { t: Translator } & Pick<Service, 'config'>) => (
  <>
    <p>{t('home.signed_out.text')}</p>
    <Link class="button primary" to="/login">
      {t('action.sign_in')}
    </Link>
    <Legal terms={config.termsUrl} privacy={config.privacyUrl} />
  </>
);

const NotSetUp = ({ t }: { t: Translator }) => (
  <>
    <p>{t('home.setup.init')}</p>
    <Copyable>passmint init</Copyable>
    <p>{t('home.setup.console')}</p>
    <Copyable>passmint console-link</Copyable>
  </>
);

export function homePage(app: App, service: Service): void {
  const { config, providers } = service;
  const identify = createIdentify(service);

  // Logout lands here, so this page never starts a login by itself.
  app.get('/', { config: { page: true } }, async (request, reply) => {
    const t = translatorFor(service, reply.request);
    // The session cookie is not sent to this path.
    const checked = await identify(credentialsOf(config, request));
    if (checked) {
      const { name, username, sub, permissions } = checked.claims;
      const body = (
        <SignedIn t={t} name={asText(name ?? username ?? sub)} admin={listOf(permissions).includes(ADMIN)} />
      );
      return sendDialog(service, reply, { title: t('home.signed_in.title'), body });
    }
    const isSetUp = (await providers.summaries()).some(({ listed }) => listed !== LISTED.off);
    const page = isSetUp
      ? { title: t('home.signed_out.title'), body: <SignedOut t={t} config={config} /> }
      : { title: t('home.setup.title'), body: <NotSetUp t={t} /> };
    return sendDialog(service, reply, page);
  });
}

export function loginPageRedirect(app: App, { config }: Pick<Service, 'config'>): void {
  app.get('/login', { config: { page: true } }, (request, reply) => {
    const { error, reason, next, ui_locales } = textsOf(request.query);
    return reply.redirect(
      error || reason
        ? appendTo('search', `${config.publicUrl}/error`, {
            reason: isErrorCode(reason) ? reason : undefined,
            ui_locales,
          })
        : appendTo('search', `${config.publicUrl}/login`, { next, ui_locales }),
    );
  });
}
