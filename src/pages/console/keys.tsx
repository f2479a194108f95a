import { pageOf } from '../../base/paging.js';
import { pageQuery } from '../../http/schemas.js';
import { listKeys, revokeKey, rotateKeys } from '../../tokens/rotation.js';
import { redirectWithNotice } from '../notices.js';
import { idBody } from '../scope.js';
import { Confirm } from '../ui/actions.js';
import { Badge, Link, labelOf, Time } from '../ui/parts.js';
import { Table } from '../ui/table.js';
import { type ConsoleRoutes, Listing, sendConsole } from './frame.js';

const AT = '/console/keys';
const TONES = { signing: 'good', pending: 'warn', retiring: 'plain', retired: 'plain', revoked: 'bad' } as const;

export const keyPages: ConsoleRoutes = (app, service, adminOf) => {
  app.get(AT, { schema: { summary: 'List signing keys', querystring: pageQuery } }, (request, reply) => {
    const { items, next_cursor } = pageOf(listKeys(service.keys), request.query, ({ kid }) => kid);
    const isSupplied = Boolean(service.config.jwt.key);
    const about = (
      <>
        Backends find these in the <Link to="/.well-known/jwks.json">key set</Link>.
        {isSupplied && ' You supply the key: to rotate it, replace its file and restart.'}
      </>
    );
    const action = !isSupplied && (
      <Confirm to={`${AT}/rotate`} label="Rotate" question="Sign with a new key?">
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
              <Confirm to={`${AT}/revoke`} values={{ id: kid }} label="Revoke" of={kid} question="Revoke this key?">
                <p>Every token that it signed stops working. Do this when the key may have leaked.</p>
              </Confirm>
            )
          }
        />
      </Listing>
    );
    return sendConsole(service, reply, { section: 'keys', about, action, body });
  });

  app.post(`${AT}/rotate`, { schema: { summary: 'Rotate the signing key' } }, async (request, reply) => {
    await rotateKeys(service, adminOf(request).actor);
    return redirectWithNotice(service, reply, AT, 'key_rotated');
  });

  app.post(`${AT}/revoke`, { schema: { summary: 'Revoke a signing key', body: idBody } }, async (request, reply) => {
    await revokeKey(service, request.body.id, adminOf(request).actor);
    return redirectWithNotice(service, reply, AT, 'key_revoked');
  });
};
