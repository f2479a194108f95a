import type { FastifyReply } from 'fastify';
import type { Authorization } from '../../clients/authorize.js';
import { IDENTITY_SCOPES, isIdentityScope } from '../../clients/client.js';
import type { Entitlement } from '../../clients/entitlement.js';
import { isLocalTarget } from '../../clients/redirect-uris.js';
import type { Access } from '../../clients/scope.js';
import type { Service } from '../../service.js';
import { translatorFor } from '../language.js';
import { sendDialog } from '../layout.js';
import type { Translator } from '../messages/translator.js';
import { useMessages } from '../ui/context.js';
import { DenyOrApprove, Form } from '../ui/form.js';
import { Facts, Link, Note, Tags } from '../ui/parts.js';
import { anotherAccount } from './refusal.js';

/** What a client would be able to do, in the user's words. */
export function Abilities({ access: { resource, scope } }: { access: Access }) {
  const t = useMessages();
  const ofResource = scope.filter((name) => !isIdentityScope(name));
  const ofIdentity = IDENTITY_SCOPES.filter((name) => name === 'openid' || scope.includes(name));
  return (
    <div>
      <p>{t('consent.abilities')}</p>
      <ul class="abilities">
        {ofIdentity.map((name) => (
          <li key={name}>{t(`consent.scope.${name}`)}</li>
        ))}
        {resource && (
          <li>
            {t.rich('consent.resource', { resource: <strong>{resource.label}</strong>, url: resource.url })}
            {ofResource.length > 0 && <Tags names={ofResource} />}
          </li>
        )}
      </ul>
    </div>
  );
}

/** The part of a redirect URI that says who receives the code. */
function targetOf(t: Translator, uri: string): string {
  const { protocol, host } = new URL(uri);
  if (!protocol.startsWith('http')) return t('consent.local_app', { address: protocol });
  return isLocalTarget(uri) ? t('consent.local_app', { address: host }) : host;
}

export function sendConsent(
  service: Service,
  reply: FastifyReply,
  { id, client, request }: Required<Authorization>,
  entitlement: Entitlement,
) {
  const { user } = entitlement.principal;
  const t = translatorFor(service, reply.request);
  const body = (
    <Form to="/oidc/consent" values={{ request: id, user: user.id }}>
      <Abilities access={entitlement} />
      <Facts
        rows={[
          [t('consent.account'), <strong key="user">{user.username}</strong>],
          [t('consent.publisher'), client.dynamic && (client.dynamic.host ?? t('consent.unverified'))],
          [t('consent.target'), targetOf(t, request.redirectUri)],
        ]}
      />
      {(client.dynamic || isLocalTarget(request.redirectUri)) && <Note tone="warn">{t('consent.warning')}</Note>}
      <DenyOrApprove deny={t('consent.deny')} approve={t('consent.allow')} />
      <p class="hint">
        {t('consent.not_you')} <Link to={anotherAccount(id)}>{t('action.other_account')}</Link>
      </p>
    </Form>
  );
  return sendDialog(service, reply, { title: t('consent.title', { client: client.label }), body, leavesSite: true });
}
