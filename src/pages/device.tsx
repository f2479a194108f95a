// Where a person approves a terminal's or device's request for a token (RFC 8628, section 3.3).

import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import type { PassmintError } from '../base/errors.js';
import { toIso } from '../base/time.js';
import { entitleToGrant } from '../clients/authorize.js';
import type { Access } from '../clients/scope.js';
import { decideDeviceGrant } from '../grants/device-code.js';
import { waitingRequest } from '../grants/device-requests.js';
import { accessOfDevice, decideClientDevice } from '../grants/oidc/device-code.js';
import { requireSignedIn } from '../http/access.js';
import { publicPath } from '../http/cookies.js';
import { optionalText } from '../http/schemas.js';
import type { Routes } from '../http/types.js';
import type { DeviceGrant } from '../store/device-grants.js';
import { translatorFor } from './language.js';
import { sendDialog } from './layout.js';
import type { Translator } from './messages/translator.js';
import { Abilities } from './oidc/consent.js';
import { sendDeviceRefusal } from './oidc/device.js';
import { guardPages, submit } from './scope.js';
import { DenyOrApprove, Field, Form, Submit } from './ui/form.js';
import { Facts, Link, Note, Time } from './ui/parts.js';

const decisionBody = z.object({ user_code: z.string(), decision: z.enum(['approve', 'deny']) });

type ApprovalProps = { t: Translator; asking: DeviceGrant; code: string; username: string; access?: Access };

const Approval = ({ t, asking, code, username, access }: ApprovalProps) => (
  <Form to="/device" values={{ user_code: code }}>
    <p>{t('device.check')}</p>
    {/* A lookup ignores all other characters, so a link could put words among them. */}
    <p class="user-code">
      {code
        .toUpperCase()
        .replace(/[^A-Z0-9]/g, '')
        .replace(/^.{4}/, '$&-')}
    </p>
    <Facts
      rows={[
        [t('device.client'), <strong key="client">{access?.client.label ?? asking.client_id}</strong>],
        [t('device.user'), <strong key="user">{username}</strong>],
        [t('device.address'), asking.address],
        [t('device.program'), asking.user_agent],
        [t('device.asked'), <Time key="time" at={toIso(asking.created_at)} />],
      ]}
    />
    {access && <Abilities access={access} />}
    <Note tone="warn">{t('device.warning')}</Note>
    <DenyOrApprove deny={t('device.deny')} approve={t('device.approve')} />
  </Form>
);

export const devicePages: Routes = (app, service, throttle) => {
  const principalOf = guardPages(app, service, requireSignedIn);

  function askForCode(reply: FastifyReply, typed?: string, error?: PassmintError) {
    const t = translatorFor(service, reply.request);
    const body = (
      <form action={`${publicPath(service.config)}/device`} class="form">
        {error && <Note tone="bad">{t.error(error)}</Note>}
        <Field
          name="user_code"
          label={t('device.code')}
          value={typed}
          hint={t('device.code_hint')}
          placeholder="XXXX-XXXX"
          required
        />
        <Submit>{t('action.continue')}</Submit>
      </form>
    );
    return sendDialog(service, reply, { title: t('device.title'), body, error });
  }

  app.get(
    '/device',
    {
      schema: {
        summary: "Enter a device's code, and see who is asking",
        querystring: z.object({ user_code: optionalText }),
      },
    },
    (request, reply) => {
      const code = request.query.user_code;
      if (!code) return askForCode(reply);
      const t = translatorFor(service, reply.request);
      return submit(
        async () => {
          const asking = await throttle.guessUserCode(request, () => waitingRequest(service, code));
          const principal = principalOf(request);
          const asked = await accessOfDevice(service, asking);
          const access = asked && (await entitleToGrant(service, principal, asked));
          if (access && 'refusal' in access)
            return sendDeviceRefusal(service, reply, principal, asked, { ...access, code });
          const body = (
            <Approval t={t} asking={asking} code={code} username={principal.user.username} access={access} />
          );
          return sendDialog(service, reply, { title: t('device.question'), body });
        },
        (error) => askForCode(reply, code, error),
      );
    },
  );

  app.post('/device', { schema: { summary: 'Approve or deny a device', body: decisionBody } }, (request, reply) => {
    const { user_code: code, decision } = request.body;
    const approve = decision === 'approve';
    const t = translatorFor(service, reply.request);
    return submit(
      async () => {
        const asking = await throttle.guessUserCode(request, () => waitingRequest(service, code));
        const principal = principalOf(request);
        const access = await accessOfDevice(service, asking);
        if (!access) await decideDeviceGrant(service, asking, principal, approve);
        else if ((await decideClientDevice(service, asking, access, principal, approve)) !== approve)
          return sendDeviceRefusal(service, reply, principal, access, {});
        const body = approve ? (
          <p>{t.rich('device.approved.text', { link: <Link to="/account">{t('device.approved.link')}</Link> })}</p>
        ) : (
          <p>{t('device.denied.text')}</p>
        );
        return sendDialog(service, reply, {
          title: t(approve ? 'device.approved.title' : 'device.denied.title'),
          body,
        });
      },
      (error) => askForCode(reply, code, error),
    );
  });
};
