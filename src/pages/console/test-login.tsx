import { z } from 'zod';
import { idParams } from '../../http/schemas.js';
import { requireProvider } from '../../manage/provider-views.js';
import { createTestLogin, readTestReport, type TestReport } from '../../manage/test-login.js';
import { formBody } from '../scope.js';
import { Action } from '../ui/actions.js';
import { ProviderIcon } from '../ui/icons.js';
import { asText, Card, Facts, Link, Note } from '../ui/parts.js';
import { type ConsoleRoutes, providerPath, sendConsole } from './frame.js';
import { MappedFields, Verdict } from './provider-reports.js';

const AT = '/console/providers/:id/test-login';

function Report({ received, ...explanation }: TestReport) {
  const { claims } = explanation;
  return (
    <>
      <Verdict {...explanation} />
      {received && (
        <>
          <Card title="Claims received" about="As the provider sent them.">
            <Facts
              rows={Object.entries(received).map(([name, value]) => [name, <code key={name}>{asText(value)}</code>])}
            />
          </Card>
          <Card title="How they map" about="Change this under Attribute mapping in the provider's settings.">
            <MappedFields {...explanation} />
          </Card>
        </>
      )}
      {claims && (
        <Card title="Claims of the token" about="What your backends would see.">
          <pre>{JSON.stringify(claims, null, 2)}</pre>
        </Card>
      )}
    </>
  );
}

export const testLoginPages: ConsoleRoutes = (app, service, adminOf) => {
  app.post(
    AT,
    { schema: { summary: 'Start a test sign-in', params: idParams, body: formBody.nullish() } },
    async (request, reply) => {
      const { id } = request.params;
      const reportUrl = (test: string) => `${service.config.publicUrl}${providerPath(id)}/test-login/${test}`;
      const { url } = await createTestLogin(service, id, adminOf(request).actor, reportUrl);
      return reply.redirect(request.body?.switch ? `${url}&switch=true` : url, 303);
    },
  );

  app.get(
    `${AT}/:test`,
    { schema: { summary: 'Show the result of a test sign-in', params: idParams.extend({ test: z.string() }) } },
    async (request, reply) => {
      const { id, label, quirks } = await requireProvider(service, request.params.id);
      const report = await readTestReport(service, id, request.params.test);
      const again = `${providerPath(id)}/test-login`;
      return sendConsole(service, reply, {
        section: 'providers',
        title: 'Test sign-in',
        icon: <ProviderIcon icon={quirks.icon} label={label} />,
        about: (
          <>
            At <Link to={providerPath(id)}>{label}</Link>. No user or session was created.
          </>
        ),
        action: (
          <div class="buttons">
            <Action to={again} label="Test again" />
            <Action to={again} values={{ switch: 'true' }} label="Test another account" />
          </div>
        ),
        body: report ? (
          <Report {...report} />
        ) : (
          <Note tone="plain">The provider has not sent the browser back yet.</Note>
        ),
        leavesSite: true,
      });
    },
  );
};
