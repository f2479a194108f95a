import type { FastifyReply } from 'fastify';
import type { Authorization } from '../../clients/authorize.js';
import type { Entitlement } from '../../clients/entitlement.js';
import { isLocalTarget } from '../../clients/redirect-uris.js';
import type { Access } from '../../clients/scope.js';
import type { Service } from '../../service.js';
import { sendDialog } from '../layout.js';
import { Form } from '../ui/form.js';
import { Facts, Link, Note, Tags } from '../ui/parts.js';
import { anotherAccount } from './refusal.js';

const IDENTITY = new Map([
  ['openid', 'Know who you are'],
  ['profile', 'See your name, username and picture'],
  ['email', 'See your email address'],
  ['groups', 'See your groups'],
  ['permissions', 'See your permissions'],
  ['offline_access', 'Keep this access after you sign out'],
]);

/** What a client would be able to do, in the user's words. */
export function Abilities({ access: { resource, scope } }: { access: Access }) {
  const ofResource = scope.filter((name) => !IDENTITY.has(name));
  const ofIdentity = [...IDENTITY].filter(([name]) => name === 'openid' || scope.includes(name));
  return (
    <div>
      <p>It will be able to:</p>
      <ul class="abilities">
        {ofIdentity.map(([name, ability]) => (
          <li key={name}>{ability}</li>
        ))}
        {resource && (
          <li>
            Use <strong>{resource.label}</strong> at {resource.url} as you
            {ofResource.length > 0 && <Tags names={ofResource} />}
          </li>
        )}
      </ul>
    </div>
  );
}

/** The part of a redirect URI that says who receives the code. */
function targetOf(uri: string): string {
  const { protocol, host } = new URL(uri);
  if (!protocol.startsWith('http')) return `An app on this device (${protocol})`;
  return isLocalTarget(uri) ? `An app on this device (${host})` : host;
}

export function sendConsent(
  service: Service,
  reply: FastifyReply,
  { id, client, request }: Required<Authorization>,
  entitlement: Entitlement,
) {
  const { user } = entitlement.principal;
  const body = (
    <Form to="/oidc/consent" values={{ request: id, user: user.id }}>
      <Abilities access={entitlement} />
      <Facts
        rows={[
          ['Your account', <strong key="user">{user.username}</strong>],
          ['Published by', client.dynamic && (client.dynamic.host ?? 'unverified')],
          ['Returns to', targetOf(request.redirectUri)],
        ]}
      />
      {(client.dynamic || isLocalTarget(request.redirectUri)) && (
        <Note tone="warn">Allow this only if you have just started it yourself.</Note>
      )}
      <div class="buttons">
        <button type="submit" name="decision" value="deny" class="button">
          Deny
        </button>
        <button type="submit" name="decision" value="approve" class="button primary">
          Allow
        </button>
      </div>
      <p class="hint">
        Not you? <Link to={anotherAccount(id)}>Use another account</Link>
      </p>
    </Form>
  );
  return sendDialog(service, reply, { title: `Allow ${client.label}?`, body, leavesSite: true });
}
