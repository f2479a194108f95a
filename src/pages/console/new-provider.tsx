// Adding a provider takes two steps, since its app cannot be registered before the id gives the callback URL.
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { fieldError, type PassmintError } from '../../base/errors.js';
import { withoutEmpty } from '../../base/json.js';
import { identifier } from '../../base/values.js';
import { parseInput } from '../../http/input.js';
import { idParams } from '../../http/schemas.js';
import { draftProvider, saveProvider } from '../../manage/providers.js';
import { callbackUrl } from '../../providers/definition.js';
import { FIELDS } from '../../providers/fields.js';
import { type Diagnosis, diagnose } from '../../providers/oauth/diagnose.js';
import { redirectWithNotice } from '../notices.js';
import { formBody, submit } from '../scope.js';
import { path } from '../ui/context.js';
import { Field, Form, Submit } from '../ui/form.js';
import { Card, Copyable, Facts } from '../ui/parts.js';
import { type ConsoleRoutes, providerPath, sendConsole } from './frame.js';
import { ProviderFields, presetOptions, providerInput } from './provider-form.js';
import { DiagnosisReport } from './provider-reports.js';

const AT = '/console/new-provider';

const start = z.object({
  id: identifier,
  preset: FIELDS.preset.schema.optional(),
  issuer: FIELDS.issuer.schema.optional(),
});

export const newProviderPages: ConsoleRoutes = (app, service, adminOf) => {
  const { config, outbound, providers } = service;

  /** Saving replaces, which someone who is adding does not mean. */
  async function refuseTaken(id: string): Promise<void> {
    if ((await providers.summaries()).some((provider) => provider.id === id))
      throw fieldError('conflict', { id: 'belongs to another provider.' });
  }

  function showFirstStep(reply: FastifyReply, error?: PassmintError) {
    const body = (
      <Card title="Which provider?" about="Pick a preset, or paste the issuer of any OpenID Connect provider.">
        <Form to={AT}>
          <div class="fields">
            <Field name="preset" options={[['', 'None'], ...presetOptions(service.providers.presets)]} />
            <Field
              name="issuer"
              placeholder="https://login.example.org"
              hint="Leave both empty to enter endpoints by hand."
            />
            <Field name="id" hint="Names it in URLs and usernames, for good. Default: the preset's name." />
          </div>
          <Submit>Continue</Submit>
        </Form>
      </Card>
    );
    return sendConsole(service, reply, { section: 'providers', title: 'Add a provider', body, error });
  }

  function showSecondStep(
    reply: FastifyReply,
    id: string,
    given: object,
    found: { error?: PassmintError; diagnosis?: Diagnosis },
  ) {
    const test = (
      <button type="submit" name="intent" value="test" class="button">
        Test connection
      </button>
    );
    const body = (
      <>
        <Card
          title="Register an app at the provider"
          about="It asks for this URL, and gives you a client ID and secret."
        >
          <Facts rows={[['Callback URL', <Copyable key="url">{callbackUrl(config.publicUrl, id)}</Copyable>]]} />
        </Card>
        {found.diagnosis && (
          <Card title="Connection" about="Nothing is saved yet.">
            <DiagnosisReport {...found.diagnosis} />
          </Card>
        )}
        <Card title="Settings">
          <Form to={AT + path`/${id}`}>
            <ProviderFields
              presets={service.providers.presets}
              given={{ preset: service.providers.presets.has(id) ? id : undefined, ...given }}
            />
            <Submit also={test}>Add provider</Submit>
          </Form>
        </Card>
      </>
    );
    return sendConsole(service, reply, { section: 'providers', title: `Add ${id}`, body, error: found.error });
  }

  app.get(AT, { schema: { summary: 'Start adding a provider' } }, (_request, reply) => showFirstStep(reply));

  app.post(AT, { schema: { summary: 'Go on to the settings of a new provider', body: formBody } }, (request, reply) =>
    submit(
      async () => {
        const { id, ...given } = parseInput(
          start,
          withoutEmpty({ ...request.body, id: request.body.id || request.body.preset }),
        );
        await refuseTaken(id);
        return showSecondStep(reply, id, given, {});
      },
      (error) => showFirstStep(reply, error),
    ),
  );

  app.post(
    `${AT}/:id`,
    { schema: { summary: 'Add a provider, or test it first', params: idParams, body: formBody } },
    (request, reply) => {
      const { id } = request.params;
      const input = providerInput(request.body);
      return submit(
        async () => {
          await refuseTaken(id);
          if (request.body.intent === 'test') {
            const { provider } = await draftProvider(service, id, input, 'replace');
            return showSecondStep(reply, id, {}, { diagnosis: await diagnose(outbound, config.outbound, provider) });
          }
          await saveProvider(service, id, input, { mode: 'replace', actor: adminOf(request).actor });
          return redirectWithNotice(service, reply, providerPath(id), 'provider_saved');
        },
        (error) => showSecondStep(reply, id, {}, { error }),
      );
    },
  );
};
