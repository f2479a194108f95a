// The device page's part in a request from a client of the OpenID provider.

import type { FastifyReply } from 'fastify';
import { PassmintError } from '../../base/errors.js';
import type { Refusal } from '../../clients/entitlement.js';
import type { Access } from '../../clients/scope.js';
import { logFailure } from '../../http/errors.js';
import type { Service } from '../../service.js';
import type { Principal } from '../../sessions/principal.js';
import { signInAgain } from '../error.js';
import { Reference } from '../failure.js';
import { translatorFor } from '../language.js';
import { sendDialog } from '../layout.js';
import { path } from '../ui/context.js';
import { Form } from '../ui/form.js';
import { Link } from '../ui/parts.js';
import { MayNotUse } from './refusal.js';

/** `code` is absent once the request has been answered. */
export function sendDeviceRefusal(
  service: Service,
  reply: FastifyReply,
  { user }: Principal,
  { client }: Access,
  { code, isStale }: Pick<Refusal, 'isStale'> & { code?: string },
) {
  const next = service.config.publicUrl + path`/device?user_code=${code ?? ''}`;
  const t = translatorFor(service, reply.request);
  if (isStale) {
    const body = (
      <>
        <p>{t('device.stale_groups', { client: client.label })}</p>
        <Link class="button primary" to={signInAgain(reply.request, next)}>
          {t('action.sign_in_again')}
        </Link>
      </>
    );
    return sendDialog(service, reply, { title: t('action.sign_in_again'), body });
  }
  logFailure(service, reply.request, new PassmintError('forbidden'), { client: client.id });
  const body = (
    <>
      <MayNotUse username={user.username} client={client} />
      {code && (
        <Form to="/device" values={{ user_code: code, decision: 'deny' }}>
          <Link class="button primary" to={path`/login?switch=true&next=${next}`}>
            {t('action.other_account')}
          </Link>
          <button type="submit" class="button">
            {t('device.deny_device')}
          </button>
        </Form>
      )}
      <Reference code="forbidden" requestId={reply.request.id} />
    </>
  );
  return sendDialog(service, reply.code(403), { title: t('failure.title.no_access'), body });
}
