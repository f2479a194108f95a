// Where a login ends while its user waits for approval. It knows nothing of the user, who has no session.

import { z } from 'zod';
import { withoutEmpty } from '../base/json.js';
import type { Config } from '../config/load.js';
import { VIA_PROXY } from '../http/proxy-login.js';
import { appendTo } from '../http/return-url.js';
import { optionalText } from '../http/schemas.js';
import type { App } from '../http/types.js';
import type { Intent } from '../login/pending-logins.js';
import type { Service } from '../service.js';
import { translatorFor } from './language.js';
import { sendDialog } from './layout.js';
import { Link } from './ui/parts.js';

/** The login URL's parameters. They are passed on to the next login, which checks them. */
const querystring = z.object({
  provider: optionalText,
  next: optionalText,
  via: optionalText,
  data: optionalText,
  ui_locales: optionalText,
  client_request: optionalText,
});

export function waitingUrl({ publicUrl }: Config, provider?: string, intent: Intent = {}) {
  const { next, data, proxyOrigin, language, client } = intent;
  const login = client ? { client_request: client.request } : { next, data, via: proxyOrigin && VIA_PROXY };
  const query = { reason: 'approval_pending', provider, ...login, ui_locales: language };
  return appendTo('search', `${publicUrl}/waiting`, query);
}

export function waitingPage(app: App, service: Service): void {
  const schema = { tags: ['Login'], summary: 'Tells a new user that an admin has to approve them', querystring };
  app.get('/waiting', { config: { page: true }, schema }, (request, reply) => {
    const { provider, ...login } = request.query;
    const loginWith = (more: object) => `/login?${new URLSearchParams(withoutEmpty({ ...login, ...more }))}`;
    const t = translatorFor(service, reply.request);
    const body = (
      <>
        <p>{t('waiting.text')}</p>
        <p class="muted">{t('waiting.advice')}</p>
        <Link class="button primary" to={loginWith({ provider })}>
          {t('waiting.check')}
        </Link>
        <Link class="button" to={loginWith({ switch: 'true' })}>
          {t('action.other_account')}
        </Link>
      </>
    );
    return sendDialog(service, reply, { title: t('waiting.title'), body });
  });
}
