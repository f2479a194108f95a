import { pageOf } from '../../base/paging.js';
import { pageQuery } from '../../http/schemas.js';
import { keyChoice, withKeys } from '../../manage/keys.js';
import { listKeys, revokeKey, rotateKeys } from '../../tokens/rotation.js';
import { redirectWithNotice } from '../notices.js';
import { idBody } from '../scope.js';
import { Confirm } from '../ui/actions.js';
import { Badge, Link, labelOf, Time } from '../ui/parts.js';
import { Table } from '../ui/table.js';
import { type ConsoleRoutes, Listing, sendConsole } from './frame.js';

const AT = '/console/keys';
const listPath = (use?: string) => (use ? `${AT}?use=${use}` : AT);
const TONES = { signing: 'good', pending: 'warn', retiring: 'plain', retired: 'plain', revoked: 'bad' } as const;

export const keyPages: ConsoleRoutes = (app, service, adminOf) => {
  app.get(
    AT,
    { schema: { summary: 'List signing keys', querystring: pageQuery.extend(keyChoice.shape) } },
    (request, reply) => {
      const { use } = request.query;
      const { keys } = withKeys(service, { use });
      const { items, next_cursor } = pageOf(listKeys(keys), request.query, ({ kid }) => kid);
      const isSupplied = Boolean(keys.key);
      const about =
        use === 'oidc' ? (
          <>
            Clients find these in the OpenID provider's <Link to="/oidc/jwks">key set</Link>. Your own JWT has{' '}
            <Link to={AT}>other keys</Link>.
          </>
        ) : (
          <>
            Backends find these in the <Link to="/.well-known/jwks.json">key set</Link>.
            {isSupplied && ' You supply the key: to rotate it, replace its file and restart.'}
            {service.oidc.isActive() && (
              <>
                {' '}
                The OpenID provider has <Link to={listPath('oidc')}>other keys</Link>.
              </>
            )}
          </>
        );
      const action = !isSupplied && (
        <Confirm to={`${AT}/rotate`} values={{ use }} label="Rotate" question="Sign with a new key?">
          <p>Existing tokens stay valid. A backend that pins the old public key will refuse new ones.</p>
        </Confirm>
      );
      const body = (
        <Listing of="keys" by="Search by key id" next={next_cursor}>
          <Table
            items={items}
            empty="No keys."
            columns={{
              Key: ({ kid, algorithm, source }) => (
                <>
                  <code>{kid}</code>
                  <small>
                    {algorithm} · {source === 'own' ? 'made by Passmint' : 'supplied by you'}
                  </small>
                </>
              ),
              Status: ({ status }) => <Badge tone={TONES[status]}>{labelOf(status)}</Badge>,
              'Signs from': ({ signs_from }) => <Time at={signs_from} />,
            }}
            actions={({ kid, status }) =>
              status !== 'revoked' &&
              !(isSupplied && status === 'signing') && (
                <Confirm
                  to={`${AT}/revoke`}
                  values={{ id: kid, use }}
                  label="Revoke"
                  of={kid}
                  question="Revoke this key?"
                >
                  <p>Every token that it signed stops working. Do this when the key may have leaked.</p>
                </Confirm>
              )
            }
          />
        </Listing>
      );
      return sendConsole(service, reply, {
        section: 'keys',
        title: use === 'oidc' ? "The OpenID provider's keys" : undefined,
        about,
        action,
        body,
      });
    },
  );

  app.post(
    `${AT}/rotate`,
    { schema: { summary: 'Rotate the signing key', body: keyChoice } },
    async (request, reply) => {
      await rotateKeys(withKeys(service, request.body), adminOf(request).actor);
      return redirectWithNotice(service, reply, listPath(request.body.use), 'key_rotated');
    },
  );

  app.post(
    `${AT}/revoke`,
    { schema: { summary: 'Revoke a signing key', body: idBody.extend(keyChoice.shape) } },
    async (request, reply) => {
      await revokeKey(withKeys(service, request.body), request.body.id, adminOf(request).actor);
      return redirectWithNotice(service, reply, listPath(request.body.use), 'key_revoked');
    },
  );
};
