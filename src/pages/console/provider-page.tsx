import type { FastifyReply } from 'fastify';
import { PassmintError } from '../../base/errors.js';
import type { Json } from '../../base/json.js';
import type { Explanation } from '../../manage/explain.js';
import { inspectProvider, viewProvider } from '../../manage/provider-views.js';
import type { Diagnosis } from '../../providers/diagnosis.js';
import { type FieldName, isFileField } from '../../providers/fields.js';
import type { Service } from '../../service.js';
import { Action, Confirm } from '../ui/actions.js';
import { Choice, Field, Form, Submit } from '../ui/form.js';
import { ProviderIcon } from '../ui/icons.js';
import { Card, Copyable, Facts, labelOf, Note } from '../ui/parts.js';
import { typedForm } from '../ui/table-fields.js';
import { providerPath, sendConsole } from './frame.js';
import { ProviderFields } from './provider-form.js';
import { ProviderStatus } from './provider-list.js';
import { DiagnosisReport, ExplanationReport } from './provider-reports.js';

const SAMPLE = JSON.stringify(
  { sub: '42', name: 'Sam Example', email: 'sam@example.org', email_verified: true, groups: ['staff'] },
  null,
  2,
);

const SAML_SAMPLE = JSON.stringify(
  { name_id: '42', displayName: 'Sam Example', mail: 'sam@example.org', isMemberOf: ['staff'] },
  null,
  2,
);

const RebindChoice = () => (
  <fieldset class="note warn">
    <legend>Are the people at the new upstream the same?</legend>
    <Choice type="radio" name="rebind" value="keep" required>
      Yes, each user ID still belongs to the same person. Keep the connections.
    </Choice>
    <Choice type="radio" name="rebind" value="unlink" required>
      No. Remove the connections and end their sessions, but keep the users.
    </Choice>
  </fieldset>
);

const Addresses = ({
  callback_url,
  sp_metadata_url,
  login_url,
  backchannel_logout_url,
}: ReturnType<typeof viewProvider>) => (
  <Facts
    rows={Object.entries({
      'Callback URL': callback_url,
      "Passmint's metadata": sp_metadata_url,
      'Login URL': login_url,
      'Back-channel logout': backchannel_logout_url,
    }).map(([name, url]) => [name, url && <Copyable key={name}>{url}</Copyable>])}
  />
);

const ReadOnly = ({ given }: { given: Json }) => (
  <Card title="Settings" about="This provider is set in the environment, and can only be changed there.">
    <Facts
      rows={Object.entries(given).map(([name, value]) => [
        labelOf(name),
        isFileField(name as FieldName) ? 'Set' : <code key={name}>{typedForm(value)}</code>,
      ])}
    />
  </Card>
);

const Deletion = ({ id, inUse }: { id: string; inUse: boolean }) => (
  <Confirm to={`${providerPath(id)}/delete`} label="Delete" question={`Delete ${id}?`}>
    <p>Nobody can sign in through it afterwards. To pause it, set Enabled to No instead.</p>
    {inUse && (
      <Choice type="checkbox" name="force" required>
        Also remove its users' connections and end their sessions. The users stay.
      </Choice>
    )}
  </Confirm>
);

export interface Found {
  error?: PassmintError;
  diagnosis?: Diagnosis;
  explanation?: Explanation;
}

export async function sendProviderPage(service: Service, reply: FastifyReply, id: string, found: Found = {}) {
  const at = providerPath(id);
  const { provider, given, isBlocked, inUse } = await inspectProvider(service, id);
  const view = provider && viewProvider(service, provider);
  const asksRebind = found.error?.code === 'rebind_required';
  const tests = (
    <div class="buttons">
      <Action to={`${at}/test`} label="Test connection" />
      <Action to={`${at}/test-login`} label="Test sign-in" />
    </div>
  );

  const body = (
    <>
      {!provider && <Note tone="bad">These settings are no longer valid. Save them to see what is wrong.</Note>}
      {view?.open_to_anyone && (
        <Note tone="warn">
          Anyone with an account there can sign in and become a user. To limit that, set allowed domains, emails or
          groups, or require approval.
        </Note>
      )}
      {isBlocked && (
        <Card
          title="Logins are refused"
          about="The upstream or the user id mapping has changed since users were connected."
        >
          <Form to={`${at}/rebind`}>
            <RebindChoice />
            <Submit>Confirm the change</Submit>
          </Form>
        </Card>
      )}
      {view && (
        <Card
          title="Connection"
          about="Test sign-in takes you through a real sign-in, but creates no user or session."
          action={tests}
        >
          <Addresses {...view} />
          {found.diagnosis && <DiagnosisReport {...found.diagnosis} />}
        </Card>
      )}
      {view?.read_only ? (
        <ReadOnly given={provider?.given ?? {}} />
      ) : (
        <Card title="Settings" about="A field that you leave empty takes the default shown in it.">
          <Form to={at}>
            {asksRebind && <RebindChoice />}
            <ProviderFields providers={service.providers} id={id} given={given} />
            <Submit>Save</Submit>
          </Form>
        </Card>
      )}
      {provider && (
        <Card title="Try the mapping" about="A dry run of a login with the saved settings. Nothing is written.">
          <Form to={`${at}/explain`}>
            <Field
              name="profile"
              label="Sample profile"
              rows={10}
              value={provider.protocol === 'saml' ? SAML_SAMPLE : SAMPLE}
              hint="JSON, as the provider would send it."
            />
            <Submit>Try it</Submit>
          </Form>
          {found.explanation && <ExplanationReport {...found.explanation} />}
        </Card>
      )}
    </>
  );
  const message = 'Nothing was changed yet: users are connected through the present upstream and user id mapping.';
  return sendConsole(service, reply, {
    section: 'providers',
    title: provider?.label ?? id,
    icon: <ProviderIcon icon={provider?.quirks.icon} label={provider?.label ?? id} />,
    about: view && (
      <>
        {id} <ProviderStatus {...view} />
      </>
    ),
    action: !view?.read_only && <Deletion id={id} inUse={inUse} />,
    body,
    leavesSite: true,
    error: asksRebind ? new PassmintError('rebind_required', { message }) : found.error,
  });
}
