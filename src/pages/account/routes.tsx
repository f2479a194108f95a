import type { FastifyReply } from 'fastify';
import { ADMIN } from '../../accounts/permissions.js';
import type { PassmintError } from '../../base/errors.js';
import { isRecentLogin, keyMaker, requireSignedIn } from '../../http/access.js';
import { parseInput } from '../../http/input.js';
import { pageQuery } from '../../http/schemas.js';
import type { Routes } from '../../http/types.js';
import { revokeApiKey } from '../../manage/api-keys.js';
import { apiKeysOfUser, pageOfSessions } from '../../manage/records.js';
import { clientsOfUser, withdrawFromClient } from '../../manage/user-clients.js';
import { exportUser } from '../../manage/views.js';
import { endOwnSession } from '../../sessions/ending.js';
import { actorOf } from '../../sessions/rights-at-write.js';
import { signInAgain } from '../error.js';
import { translatorFor } from '../language.js';
import { sendPage } from '../layout.js';
import { redirectWithNotice } from '../notices.js';
import { formBody, guardPages, idBody, sendDownload, submit } from '../scope.js';
import { Confirm } from '../ui/actions.js';
import { Menu, Shell } from '../ui/frames.js';
import { Card, Link, Tags } from '../ui/parts.js';
import { Pager } from '../ui/table.js';
import { ApiKeys, sendNewApiKey } from './api-keys.js';
import { Clients } from './clients.js';
import { Connections, loadConnections } from './connections.js';
import { Profile } from './profile.js';
import { SessionTable } from './sessions.js';

const AT = '/account';
const paging = pageQuery.omit({ q: true });

export const accountPages: Routes = (app, service, throttle) => {
  const { clock, config } = service;
  const principalOf = guardPages(app, service, requireSignedIn);

  async function show(reply: FastifyReply, query = parseInput(paging, {}), error?: PassmintError) {
    const principal = principalOf(reply.request);
    const { user, session, permissions, groups } = principal;
    const sessions = await pageOfSessions(service, { ...query, user_id: user.id });
    const connections = await loadConnections(service, user.id);
    const labels = new Map(connections.connected.map(({ link, label }) => [link.provider, label]));
    const t = translatorFor(service, reply.request);
    const title = t('account.title');
    const download = (
      <Link class="button" to={`${AT}/export`}>
        {t('account.export')}
      </Link>
    );
    const everywhere = (
      <Confirm
        to="/logout"
        values={{ all: 'true' }}
        label={t('sessions.end_all')}
        question={t('sessions.end_all.question')}
      >
        <p>{t('sessions.end_all.effect')}</p>
      </Confirm>
    );
    const body = (
      <Shell title={title} action={download} menu={<Menu current={AT} admin={permissions.includes(ADMIN)} />}>
        <Card title={t('profile.title')}>
          <Profile
            user={user}
            more={[
              [t('profile.permissions'), <Tags key="permissions" names={permissions} />],
              [t('profile.groups'), groups.length > 0 && <Tags key="groups" names={groups} />],
            ]}
          />
        </Card>
        <Connections {...connections} />
        <Card title={t('sessions.title')} about={t('sessions.about')} action={everywhere}>
          <SessionTable sessions={sessions.items} labels={labels} current={session.id} endAt={`${AT}/sessions/end`} />
          <Pager to={AT} next={sessions.next_cursor} />
        </Card>
        <Clients at={AT} clients={await clientsOfUser(service, user.id)} />
        <ApiKeys
          at={AT}
          owner={user}
          keys={await apiKeysOfUser(service, user.id)}
          now={clock()}
          signInFirst={
            isRecentLogin(service, principal) ? undefined : signInAgain(reply.request, config.publicUrl + AT)
          }
        />
      </Shell>
    );
    // Signing out goes on to the frontend or the provider.
    return sendPage(service, reply, { title, body, error, leavesSite: true, enhanced: true });
  }

  app.get(AT, { schema: { summary: "The user's own page", querystring: paging } }, (request, reply) =>
    show(reply, request.query),
  );

  app.get(`${AT}/export`, { schema: { summary: 'Download all that is stored about me' } }, async (request, reply) =>
    sendDownload(reply, 'my-data.json', await exportUser(service, principalOf(request).user)),
  );

  app.post(
    `${AT}/sessions/end`,
    { schema: { summary: 'End one of my sessions', body: idBody } },
    async (request, reply) => {
      await endOwnSession(service, request.body.id, actorOf(service, principalOf(request)));
      return redirectWithNotice(service, reply, AT, 'session_ended');
    },
  );

  app.post(
    `${AT}/clients/remove`,
    { schema: { summary: "Remove a client's access to my account", body: idBody } },
    async (request, reply) => {
      const principal = principalOf(request);
      await withdrawFromClient(service, principal.user.id, request.body.id, actorOf(service, principal));
      return redirectWithNotice(service, reply, AT, 'client_removed');
    },
  );

  app.post(`${AT}/api-keys`, { schema: { summary: 'Make an API key for me', body: formBody } }, (request, reply) => {
    const principal = principalOf(request);
    const actor = keyMaker(service, { actor: actorOf(service, principal), principal });
    return submit(
      async () => {
        // Making and revoking keys in a loop would fill the audit log and every replica's revocations.
        await throttle.start(request);
        return sendNewApiKey(service, reply, AT, principal.user, actor);
      },
      (error) => show(reply, undefined, error),
    );
  });

  app.post(
    `${AT}/api-keys/revoke`,
    { schema: { summary: 'Revoke one of my API keys', body: idBody } },
    async (request, reply) => {
      const principal = principalOf(request);
      await revokeApiKey(service, principal.user.id, request.body.id, actorOf(service, principal));
      return redirectWithNotice(service, reply, AT, 'api_key_revoked');
    },
  );
};
