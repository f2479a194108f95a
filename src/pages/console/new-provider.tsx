// Adding a provider takes two steps, since its app cannot be registered before the id gives the callback URL.
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { fieldError, PassmintError } from '../../base/errors.js';
import { type Json, withoutEmpty } from '../../base/json.js';
import { identifier } from '../../base/values.js';
import { parseInput } from '../../http/input.js';
import { idParams, optionalText } from '../../http/schemas.js';
import { draftProvider, saveProvider } from '../../manage/providers.js';
import { callbackUrl, samlMetadataUrl } from '../../providers/definition.js';
import type { Diagnosis } from '../../providers/diagnosis.js';
import { FIELDS } from '../../providers/fields.js';
import { withReadableUsernames } from '../../providers/new-provider.js';
import type { Preset } from '../../providers/preset.js';
import { presetNameOf } from '../../providers/preset-fields.js';
import { testConnection } from '../../providers/protocols.js';
import { redirectWithNotice } from '../notices.js';
import { formBody, submit } from '../scope.js';
import { path, textsOf } from '../ui/context.js';
import { Field, Form, Hidden, Submit } from '../ui/form.js';
import { ProviderIcon } from '../ui/icons.js';
import { Card, Copyable, Facts, Fold, OutsideLink, Prose } from '../ui/parts.js';
import { type ConsoleRoutes, providerPath, sendConsole } from './frame.js';
import { PresetGrid } from './preset-grid.js';
import { ProviderFields, presetLabel, providerInput } from './provider-form.js';
import { DiagnosisReport } from './provider-reports.js';

const AT = '/console/new-provider';

const start = z.object({
  id: identifier,
  protocol: FIELDS.protocol.schema.optional(),
  preset: FIELDS.preset.schema.optional(),
  issuer: FIELDS.issuer.schema.optional(),
});

const ANY_REGISTRATION: NonNullable<Preset['registration']> = {
  steps: ['At the provider, create a client for a web application, with the callback URL as its redirect URI.'],
};

const SAML_REGISTRATION: typeof ANY_REGISTRATION = {
  steps: [
    "Enter the identity provider's metadata below, and add the provider. Passmint's own metadata is served from then on.",
    'Register that metadata at the identity provider. It names the callback URL as the assertion consumer service.',
  ],
};

const Registration = ({
  url,
  steps,
  callback,
  metadata,
}: typeof ANY_REGISTRATION & { callback: string; metadata?: string }) => (
  <>
    <Facts
      rows={[
        ['Callback URL', <Copyable key="url">{callback}</Copyable>],
        ["Passmint's metadata", metadata && <Copyable key="metadata">{metadata}</Copyable>],
      ]}
    />
    <ol class="steps">
      {url && (
        <li>
          Open <OutsideLink url={url} />.
        </li>
      )}
      {steps.map((step) => (
        <li key={step}>
          <Prose text={step} />
        </li>
      ))}
    </ol>
  </>
);

const Intent = ({ intent, children }: { intent: string; children: string }) => (
  <button type="submit" name="intent" value={intent} class="button">
    {children}
  </button>
);

export const newProviderPages: ConsoleRoutes = (app, service, adminOf) => {
  const { config, providers } = service;

  const takenIds = async () => new Set((await providers.summaries()).map(({ id }) => id));

  /** Saving replaces, which someone who is adding does not mean. */
  async function refuseTaken(id: string): Promise<void> {
    if ((await takenIds()).has(id)) throw fieldError('conflict', { id: 'belongs to another provider.' });
  }

  async function freeId(wanted: string): Promise<string> {
    const taken = await takenIds();
    let id = wanted;
    for (let count = 2; taken.has(id); count++) id = `${wanted}-${count}`;
    return id;
  }

  function showFirstStep(reply: FastifyReply, error?: PassmintError) {
    const body = (
      <>
        <Card title="Pick a preset" action={<a href="#other">Use any other provider</a>}>
          <PresetGrid presets={providers.presets} at={AT} />
        </Card>
        <Card title="Or use any other provider" about="Passmint discovers its endpoints from the issuer.">
          <Form to={AT}>
            <div class="fields" id="other">
              <Field
                name="issuer"
                placeholder="https://login.example.org"
                hint="Leave it empty to enter the endpoints by hand."
              />
              <Field
                name="id"
                placeholder="corp"
                hint="A short name for URLs and usernames. It cannot be changed later."
              />
            </div>
            <Submit>Continue</Submit>
          </Form>
        </Card>
      </>
    );
    return sendConsole(service, reply, { section: 'providers', title: 'Add a provider', body, error });
  }

  function showSecondStep(
    reply: FastifyReply,
    id: string,
    chosen: Json,
    found: { error?: PassmintError; diagnosis?: Diagnosis } = {},
  ) {
    const typed = textsOf(reply.request.body);
    const name = presetNameOf(providers.presets, id, textsOf(chosen)) ?? '';
    const isSaml = chosen.protocol === 'saml';
    const preset = isSaml ? undefined : providers.presets.get(name);
    const label = preset ? presetLabel(name, preset) : isSaml ? 'a SAML provider' : id;
    const kind = preset ? { preset: name } : isSaml ? { protocol: 'saml' } : undefined;
    // With neither a preset nor an issuer, the endpoints are needed, and those are in a fold.
    const isShort = Boolean(kind || chosen.issuer) && typed.intent !== 'all' && !typed.all;
    const more = (
      <>
        <Intent intent="test">Test connection</Intent>
        {isShort && <Intent intent="all">Show all settings</Intent>}
      </>
    );
    const body = (
      <>
        <Card title="1. Register an app at the provider">
          <Registration
            {...(isSaml ? SAML_REGISTRATION : (preset?.registration ?? ANY_REGISTRATION))}
            callback={callbackUrl(config.publicUrl, id)}
            metadata={isSaml ? samlMetadataUrl(config.publicUrl, id) : undefined}
          />
          {kind && (
            <Fold title={`Use another ID than “${id}”`}>
              <Form to={AT} values={kind}>
                <Field name="id" value={id} hint="A short name for URLs and usernames. It cannot be changed later." />
                <Submit>Change the ID</Submit>
              </Form>
            </Fold>
          )}
        </Card>
        <Card title="2. Enter its settings" about="A field that you leave empty takes the default shown in it.">
          {found.diagnosis && <DiagnosisReport {...found.diagnosis} />}
          <Form to={AT + path`/${id}`}>
            <Hidden values={{ all: isShort ? undefined : 'true' }} />
            <ProviderFields providers={providers} id={id} given={{ ...chosen, ...kind }} isShort={isShort} isNew />
            <Submit also={more}>Add provider</Submit>
          </Form>
        </Card>
      </>
    );
    const icon = <ProviderIcon icon={preset?.icon} label={preset ? label : id} />;
    return sendConsole(service, reply, { section: 'providers', title: `Add ${label}`, icon, body, error: found.error });
  }

  app.get(
    AT,
    {
      schema: {
        summary: 'Start adding a provider',
        querystring: z.object({ preset: optionalText, protocol: optionalText }),
      },
    },
    async (request, reply) => {
      const { preset, protocol } = request.query;
      if (protocol === 'saml') return showSecondStep(reply, await freeId(protocol), { protocol });
      if (!preset) return showFirstStep(reply);
      if (!providers.presets.has(preset)) throw new PassmintError('not_found', { message: 'There is no such preset.' });
      return showSecondStep(reply, await freeId(preset), { preset });
    },
  );

  app.post(AT, { schema: { summary: 'Go on to the settings of a new provider', body: formBody } }, (request, reply) =>
    submit(
      async () => {
        const { id, ...chosen } = parseInput(
          start,
          withoutEmpty({ ...request.body, id: request.body.id || request.body.preset }),
        );
        await refuseTaken(id);
        return showSecondStep(reply, id, chosen);
      },
      (error) => showFirstStep(reply, error),
    ),
  );

  app.post(
    `${AT}/:id`,
    { schema: { summary: 'Add a provider, or test it first', params: idParams, body: formBody } },
    (request, reply) => {
      const { id } = request.params;
      const { intent, protocol, preset, issuer } = request.body;
      const chosen = withoutEmpty({ protocol, preset, issuer });
      const input = withReadableUsernames(
        providerInput(request.body),
        providers.presets.get(request.body.preset || id),
      );
      return submit(
        async () => {
          await refuseTaken(id);
          if (intent === 'all') return showSecondStep(reply, id, chosen);
          if (intent === 'test') {
            const { provider } = await draftProvider(service, id, input, 'replace');
            return showSecondStep(reply, id, chosen, {
              diagnosis: await testConnection(service, provider),
            });
          }
          await saveProvider(service, id, input, { mode: 'replace', actor: adminOf(request).actor });
          return redirectWithNotice(service, reply, providerPath(id), 'provider_saved');
        },
        (error) => showSecondStep(reply, id, chosen, { error }),
      );
    },
  );
};
